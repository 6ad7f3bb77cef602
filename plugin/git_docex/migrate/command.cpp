// `git docex migrate` and its modes.
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/migrate/info.h"
#include "plugin/git_docex/migrate/migration.h"
#include "plugin/git_docex/migrate/undo.h"
#include "plugin/git_docex/start.h"

namespace docex {
namespace migrate {
namespace {

Command InfoCommand() {
  const auto arguments = std::make_shared<InfoArguments>();
  std::vector<Option> options = SelectionOptions(arguments->selection, /*with_above=*/true);
  options.push_back({"--top", &arguments->top, "Show this many types; by default 20", "N"});
  options.push_back({"--json", &arguments->json, "Print JSON, with sizes in bytes"});
  options.push_back(
      {"--unit", &arguments->unit, "Print every size in this unit, such as mb", "UNIT"});
  options.push_back({"--pointers", &arguments->pointers,
                     "Files in Git LFS: follow (the default), no-follow or ignore", "HOW"});
  options.push_back({"--fixup", &arguments->fixup, "Only tracked files that were committed plain"});
  options.push_back({"-y,--yes", &arguments->yes, "Changes nothing: it asks nothing"});
  return {
      .name = "info",
      .summary = "Show what each type of file takes today, in plain git, and with docex",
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
  options.push_back(
      {"-v,--verbose", &arguments.verbose, "List each file that is converted or left"});
  return options;
}

Command ImportCommand() {
  const auto arguments = std::make_shared<MigrationArguments>();
  std::vector<Option> options = RewriteOptions(*arguments, /*with_above=*/true);
  options.push_back({"--again", &arguments->again,
                     "Store the stored versions anew, each against its own history alone"});
  options.push_back({"--fixup", &arguments->fixup, "The same as giving no --include or --above"});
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
  options.push_back({"--remote", &arguments->remote,
                     "The remote to publish to; what is missing is fetched from any", "REMOTE"});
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
once every new commit is proved to check out as the old one, and the old ones stay as a backup.)",
      .subcommands = {migrate::InfoCommand(),
                      migrate::ImportCommand(),
                      migrate::ExportCommand(),
                      {.name = "undo",
                       .summary = "Put back the refs from before the last import or export",
                       .run = WithStore(migrate::RunUndo)}}};
}

}  // namespace docex
