// `git docex migrate` and its modes.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/migrate/estimate.h"
#include "plugin/git_docex/migrate/migration.h"
#include "plugin/git_docex/start.h"

namespace docex {
namespace migrate {
namespace {

using Json = nlohmann::ordered_json;

struct InfoArguments {
  SelectionArguments selection;
  std::string top = "20";
  bool json = false;
};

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
                    {"with_docex", type.with_docex ? Json(*type.with_docex) : Json()},
                    {"helps", type.helps()}});
  }
  const Json document{{"types", rows}, {"other_types", others}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string Verdict(const TypeEstimate& type) {
  if (!type.with_docex) return "could not be read";
  if (type.measured == 0) return "stored by docex already";
  const std::string sample =
      type.measured < type.versions ? fmt::format(" (sample of {})", type.measured) : "";
  if (!type.helps()) return "docex would not help" + sample;
  const double gain = static_cast<double>(type.today()) / static_cast<double>(*type.with_docex);
  return fmt::format("{:.1f} times smaller{}", gain, sample);
}

std::string AsTable(const std::vector<TypeEstimate>& types, size_t others) {
  constexpr const char* kRow = "{:<12} {:>7} {:>8} {:>11} {:>11} {:>11}  {}\n";
  const auto size = [](uint64_t bytes) { return bytes == 0 ? "-" : FormatSize(bytes); };
  std::string table =
      fmt::format(kRow, "type", "files", "versions", "in git", "in LFS", "with docex", "");
  std::vector<std::string> worthwhile;
  for (const TypeEstimate& type : types) {
    table += fmt::format(kRow, type.pattern, FormatCount(type.files), FormatCount(type.versions),
                         size(type.in_git), size(type.in_lfs), size(type.with_docex.value_or(0)),
                         Verdict(type));
    if (type.helps()) worthwhile.push_back(type.pattern);
  }
  if (others > 0) {
    table += fmt::format("and {}; --top shows more\n", FormatCount(others, "smaller type"));
  }
  table += "\n\"in git\" is the room on this clone's disk, which `git gc` may lower.\n";
  if (worthwhile.empty()) return table;
  return table +
         fmt::format(
             "To convert those that gain: git docex migrate import --everything --include={}\n",
             ShellQuote(fmt::format("{}", fmt::join(worthwhile, ","))));
}

Status RunInfo(VersionStore& store, const InfoArguments& arguments) {
  Repository& repository = store.repository();
  DOCEX_ASSIGN(const uint64_t top, ParseCount(arguments.top, "--top"));
  DOCEX_ASSIGN(Range range, ChooseCommits(repository, arguments.selection));
  DOCEX_ASSIGN(const FileChoice choice, ChooseFiles(repository, arguments.selection));
  if (arguments.selection.everything) {
    DOCEX_ASSIGN(const Refs tracked, ListRefs(store.git(), {"refs/remotes"}));
    for (const auto& [ref, id] : tracked) range.include.insert(id);
  }
  if (repository.is_shallow()) Tell("warning: a shallow clone shows only part of the history");
  size_t others = 0;
  DOCEX_ASSIGN(const auto types, EstimateTypes(store, range, choice, top, others));
  if (arguments.json) return Print(AsJson(types, others));
  if (!types.empty()) return Print(AsTable(types, others));
  return Print(
      arguments.selection.everything
          ? "No file matches.\n"
          : "No file matches in these commits. For the whole history, add --everything.\n");
}

Command InfoCommand() {
  const auto arguments = std::make_shared<InfoArguments>();
  std::vector<Option> options = SelectionOptions(arguments->selection, /*with_above=*/true);
  options.push_back({"--top", &arguments->top, "Show this many types; by default 20", "N"});
  options.push_back({"--json", &arguments->json, "Print JSON, with sizes in bytes"});
  return {
      .name = "info",
      .summary = "Show what each type of file takes today, and what it would take with docex",
      .options = options,
      .details =
          R"(It changes nothing. It summarizes up to 64 versions of each type, spread evenly over their
bytes, and downloads those from Git LFS if they are not here.

Example:
  git docex migrate info --everything --above 100k)",
      .run = WithStore([arguments](VersionStore& store) { return RunInfo(store, *arguments); })};
}

std::vector<Option> RewriteOptions(MigrationArguments& arguments, bool with_above) {
  std::vector<Option> options = SelectionOptions(arguments.selection, with_above);
  options.push_back({"--object-map", &arguments.object_map,
                     "Write a line OLD,NEW for each rewritten commit", "FILE"});
  options.push_back({"-y,--yes", &arguments.yes, "Do not ask before rewriting pushed commits"});
  return options;
}

Command ImportCommand() {
  const auto arguments = std::make_shared<MigrationArguments>();
  std::vector<Option> options = RewriteOptions(*arguments, /*with_above=*/true);
  options.push_back({"--no-rewrite", &arguments->no_rewrite,
                     "Convert the current files, or the named ones, in one new commit"});
  options.push_back({"-m,--message", &arguments->message, "That commit's message", "TEXT"});
  return {
      .name = "import",
      .summary = "Turn plain files and Git LFS files into stored versions, throughout history",
      .options = options,
      .details =
          R"(Without --include or --above, it converts the files that Git LFS or docex tracks.

Examples:
  git docex migrate import --everything
  git docex migrate import --include='*.psd,assets/' --no-rewrite)",
      .run = WithStore([arguments](VersionStore& store) { return RunImport(store, *arguments); })};
}

Command ExportCommand() {
  const auto arguments = std::make_shared<MigrationArguments>();
  std::vector<Option> options = RewriteOptions(*arguments, /*with_above=*/false);
  options.push_back({"--to-lfs", &arguments->to_lfs, "Make Git LFS files, and not plain ones"});
  return {
      .name = "export",
      .summary = "Turn stored versions into plain files or Git LFS files, throughout history",
      .options = options,
      .details = "Example:\n  git docex migrate export --everything --to-lfs",
      .run = WithStore([arguments](VersionStore& store) { return RunExport(store, *arguments); })};
}

}  // namespace
}  // namespace migrate

Command MigrateCommand() {
  return {
      .name = "migrate",
      .summary = "Move a history from Git LFS or plain git to docex, or back",
      .details =
          R"(By default each mode takes the current branch's commits that no remote has. Refs move only
once every version has been rebuilt and compared, and the old ones stay as a backup.)",
      .subcommands = {migrate::InfoCommand(),
                      migrate::ImportCommand(),
                      migrate::ExportCommand(),
                      {.name = "undo",
                       .summary = "Put back the refs from before the last import or export",
                       .run = WithStore(migrate::RunUndo)}}};
}

}  // namespace docex
