#include "plugin/git_docex/migrate/info.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git_docex/json.h"
#include "plugin/git_docex/migrate/estimate.h"
#include "plugin/history/refs.h"
#include "plugin/os/shell.h"

namespace docex::migrate {
namespace {

using SizeFormat = std::function<std::string(uint64_t)>;

std::string AsJson(const std::vector<TypeEstimate>& types, size_t others) {
  Json rows = Json::array();
  for (const TypeEstimate& type : types) {
    rows.push_back({{"pattern", type.pattern},
                    {"files", type.files},
                    {"versions", type.versions},
                    {"measured_versions", type.measured},
                    {"size", type.file_bytes},
                    {"in_git", type.in_git},
                    {"in_lfs", type.in_lfs},
                    {"current_in_lfs", type.current_in_lfs},
                    {"in_plain_git", type.with_docex ? Json(type.in_plain_git) : Json()},
                    {"with_docex", type.with_docex ? Json(*type.with_docex) : Json()},
                    {"checkout_seconds", type.with_docex ? Json(type.checkout_seconds) : Json()},
                    {"helps", type.helps()}});
  }
  const Json document{{"types", rows}, {"other_types", others}};
  return JsonText(document);
}

std::string Verdict(const TypeEstimate& type) {
  if (!type.with_docex) return "could not be read";
  if (type.stored_versions == type.versions) return "stored by docex already";
  const bool sampled = type.measured + type.stored_versions < type.versions;
  const std::string sample = sampled ? fmt::format(" (sample of {})", type.measured) : "";
  if (!type.helps()) return "docex would not help" + sample;
  const double gain =
      static_cast<double>(type.without_docex()) / static_cast<double>(*type.with_docex);
  const char* rival = type.SavesAFifthOf(type.in_plain_git) ? "" : "; plain git does about as well";
  if (type.in_plain_git * 5 <= *type.with_docex * 4) rival = "; plain git does better";
  return fmt::format("{:.1f} times smaller{}{}", gain, rival, sample);
}

std::string AsTable(const std::vector<TypeEstimate>& types, size_t others,
                    const SizeFormat& format) {
  constexpr const char* kRow = "{:<12} {:>6} {:>8} {:>10} {:>10} {:>10} {:>10} {:>8}  {}\n";
  const auto size = [&](uint64_t bytes) { return bytes == 0 ? "-" : format(bytes); };
  std::string table = fmt::format(kRow, "type", "files", "versions", "in git", "in LFS",
                                  "plain git", "with docex", "checkout", "");
  for (const TypeEstimate& type : types) {
    table += fmt::format(
        kRow, type.pattern, FormatCount(type.files), FormatCount(type.versions), size(type.in_git),
        size(type.in_lfs), size(type.in_plain_git), size(type.with_docex.value_or(0)),
        type.with_docex ? fmt::format("{:.1f} s", type.checkout_seconds) : "-", Verdict(type));
  }
  if (others > 0) {
    table += fmt::format("and {}; --top shows more\n", FormatCount(others, "smaller type"));
  }
  return table +
         R"(
"in git" and "in LFS" are today's. "plain git" is every version packed, without Git LFS.
"checkout" is the time that docex needs to rebuild the current files, on one core of this machine.
)";
}

// With Git LFS a clone has only the current files, and with docex it has every version.
std::string Advice(const std::vector<TypeEstimate>& types, const SelectionArguments& selection,
                   const SizeFormat& format) {
  std::vector<std::string> worthwhile;
  uint64_t now = 0, then = 0;
  double seconds = 0;
  for (const TypeEstimate& type : types) {
    if (!type.helps()) continue;
    worthwhile.push_back(type.pattern);
    now += type.without_docex() - type.in_lfs + type.current_in_lfs;
    then += *type.with_docex;
    seconds += type.checkout_seconds;
  }
  if (worthwhile.empty()) return "No type gains a fifth, so there is nothing to import.\n";
  std::string options = "--include=" + ShellQuote(fmt::format("{}", fmt::join(worthwhile, ",")));
  for (const std::string& list : selection.exclude) options += " --exclude=" + ShellQuote(list);
  if (selection.above) options += " --above=" + ShellQuote(*selection.above);
  return fmt::format(
      "For the types that gain, a clone downloads {} today. With docex it would download {},\n"
      "with every version, and take about {:.1f} s to rebuild the current ones.\n"
      "To convert those that gain: git docex migrate import --everything {}\n",
      format(now), format(then), seconds, options);
}

Result<SizeFormat> ChooseFormat(const std::optional<std::string>& unit) {
  if (!unit) return SizeFormat(FormatSize);
  const Result<uint64_t> bytes = ParseSize("1" + *unit, "");
  if (!bytes.ok() || unit->empty() || std::isalpha(static_cast<uint8_t>(unit->front())) == 0) {
    return Error{Fault::kUsage,
                 fmt::format("--unit takes b, kb, kib, mb, mib and so on, not '{}'", *unit)};
  }
  return SizeFormat([name = *unit, each = static_cast<double>(*bytes)](uint64_t size) {
    return fmt::format("{:.{}f} {}", static_cast<double>(size) / each, each > 1 ? 1 : 0, name);
  });
}

Result<Pointers> ChoosePointers(const std::optional<std::string>& word) {
  if (!word || word == "follow") return Pointers::kFollow;
  if (word == "no-follow") return Pointers::kNoFollow;
  if (word == "ignore") return Pointers::kIgnore;
  return Error{Fault::kUsage,
               fmt::format("--pointers takes follow, no-follow or ignore, not '{}'", *word)};
}

}  // namespace

Status RunInfo(VersionStore& store, const InfoArguments& arguments) {
  Repository& repository = store.repository();
  EstimateRequest request{.fixup = arguments.fixup};
  DOCEX_ASSIGN(request.top, ParseCount(arguments.top, "--top"));
  DOCEX_ASSIGN(const SizeFormat format, ChooseFormat(arguments.unit));
  DOCEX_ASSIGN(request.pointers, ChoosePointers(arguments.pointers));
  DOCEX_ASSIGN(request.range, ChooseCommits(repository, arguments.selection));
  DOCEX_ASSIGN(request.choice, ChooseFiles(repository, arguments.selection));
  if (arguments.selection.everything) {
    DOCEX_ASSIGN(const Refs tracked, ListRefs(store.git(), {"refs/remotes"}));
    for (const auto& [ref, id] : tracked) request.range.include.insert(id);
  }
  if (repository.is_shallow()) Tell("warning: a shallow clone shows only part of the history");
  size_t others = 0;
  DOCEX_ASSIGN(const auto types, EstimateTypes(store, request, others));
  if (arguments.json) return Print(AsJson(types, others));
  if (!types.empty()) {
    return Print(AsTable(types, others, format) + Advice(types, arguments.selection, format));
  }
  return Print(
      arguments.selection.everything
          ? "No file matches.\n"
          : "No file matches in these commits. For the whole history, add --everything.\n");
}

}  // namespace docex::migrate
