#include "plugin/tool/tolerance.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/units.h"

namespace docex {

std::string DescribeTolerance(const SummaryInfo& info) {
  if (info.scheme == Scheme::kWhole) return "every receiver: it holds the whole file";
  if (!info.tolerance && !info.fitted) return "every receiver: it holds the whole file, unpacked";
  if (info.scheme >= Scheme::kTailored) return "the one old file that it was made against";
  if (!info.tolerance) return "the old files that it was made against";
  const bool inside = info.scheme == Scheme::kInside;
  if (info.scheme != Scheme::kFast && !inside) {
    return fmt::format("any file within {}", FormatCount(info.tolerance->edits, "one-byte edit"));
  }
  return fmt::format("any file {}within {} ({} in all){}", inside ? "that unpacks to " : "",
                     FormatCount(info.tolerance->edits, "changed place"),
                     FormatCount(info.tolerance->bytes, "new byte"),
                     info.fitted ? " of the old files that it was made against" : "");
}

std::string SuggestLargerSummary(const SummaryInfo& info) {
  if (info.fitted) {
    return "this summary was made against other versions; ask the sender for one made with "
           "`--against` your version, or with `--edits K`";
  }
  const Tolerance tolerance = info.tolerance.value_or(Tolerance{});
  std::string options = fmt::format("--edits {}", std::max<uint64_t>(1, 2 * tolerance.edits));
  if (info.scheme == Scheme::kInside) options += " --inside";
  if (info.scheme != Scheme::kFast && info.scheme != Scheme::kInside) {
    options += fmt::format(" --scheme {}", SchemeName(info.scheme));
  } else if (tolerance.bytes > tolerance.edits) {
    options += fmt::format(" --bytes {}", 2 * tolerance.bytes);
  }
  return fmt::format(
      "this summary serves {}; ask the sender for twice that (`{}`), or for the whole file "
      "(`--scheme whole`) if yours is unrelated",
      DescribeTolerance(info), options);
}

}  // namespace docex
