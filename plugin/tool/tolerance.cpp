#include "plugin/tool/tolerance.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/units.h"

namespace docex {

std::string_view NounFor(const SummaryInfo& info) { return info.folder ? "folder" : "file"; }

std::string DescribeTolerance(const SummaryInfo& info) {
  const std::string_view noun = NounFor(info);
  if (!info.tolerance && !info.fitted) {
    return fmt::format("every receiver: it holds the whole {}{}", noun,
                       info.scheme == Scheme::kWhole ? "" : ", unpacked");
  }
  if (info.scheme >= Scheme::kTailored)
    return fmt::format("the one old {} that it was made against", noun);
  if (!info.tolerance) return fmt::format("the old {}s that it was made against", noun);
  const bool inside = info.scheme == Scheme::kInside;
  if (info.scheme != Scheme::kFast && !inside) {
    return fmt::format("any file within {}", FormatCount(info.tolerance->edits, "one-byte edit"));
  }
  return fmt::format(
      "any {} {}within {} ({} in all){}", noun, inside ? "that unpacks to " : "",
      FormatCount(info.tolerance->edits, "changed place"),
      FormatCount(info.tolerance->bytes, "new byte"),
      info.fitted ? fmt::format(" of the old {}s that it was made against", noun) : "");
}

std::string SuggestLargerSummary(const SummaryInfo& info) {
  if (info.fitted && info.folder) {
    return "many of its files differ or are missing, or many were added in scattered places; move "
           "your own files away, or ask the sender for a summary made with `--against` your folder";
  }
  if (info.fitted) {
    return "this summary was made against other versions; ask the sender for one made with "
           "`--against` your version, or with `--edits K`";
  }
  const Tolerance tolerance = info.tolerance.value_or(Tolerance{});
  std::string options = fmt::format("--edits {}", std::max<uint64_t>(1, 2 * tolerance.edits));
  if (info.scheme == Scheme::kInside) options += " --inside";
  const bool is_fast = info.scheme == Scheme::kFast || info.scheme == Scheme::kInside;
  if (!is_fast) {
    options += fmt::format(" --scheme {}", SchemeName(info.scheme));
  } else if (tolerance.bytes > tolerance.edits) {
    options += fmt::format(" --bytes {}", 2 * tolerance.bytes);
  }
  return fmt::format(
      "this summary serves {}; ask the sender for twice that (`{}`), {}or for the whole {} "
      "(`--scheme whole`) if yours is unrelated",
      DescribeTolerance(info), options,
      is_fast ? "for more `--bytes` if the changes are long, " : "", NounFor(info));
}

}  // namespace docex
