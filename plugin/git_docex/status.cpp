#include <fmt/core.h>

#include "hooks/installation.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/driver_config.h"
#include "plugin/git_docex/footprint.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/git_docex/with_store.h"

namespace docex {
namespace {

std::string Describe(Store& store, const Entry& file) {
  const Footprint footprint = Measure(store, file.id);
  return fmt::format("  {} ({} stored as {}: {}, depth {})\n", file.path,
                     FormatSize(footprint.size), FormatSize(footprint.stored_size), footprint.form,
                     footprint.depth);
}

// The two status letters of each changed path.
Result<std::map<std::string, std::string>> ListChanges(const Git& git) {
  DOCEX_ASSIGN(const std::string listing,
               git.Run({"status", "--porcelain", "-z", "--no-renames", "--untracked-files=no"}));
  std::map<std::string, std::string> changes;
  for (const std::string_view record : Split(listing, '\0')) {
    if (record.size() > 3) changes.emplace(record.substr(3), record.substr(0, 2));
  }
  return changes;
}

Result<ObjectIds> ListUnpushed(const Git& git) {
  ObjectIds blobs;
  DOCEX_ASSIGN(const ObjectId head, Resolve(git, "HEAD"));
  if (head.empty()) return blobs;
  DOCEX_TRY(WalkBlobs(git, {.options = {head, "--not", "--remotes"}}, [&](const FoundBlob& blob) {
    blobs.insert(blob.id);
    return true;
  }));
  return blobs;
}

Status RunStatus(Store& store) {
  const Repository& repository = store.repository();
  DOCEX_TRY(RequireWorkTree(repository));
  DOCEX_ASSIGN(const std::vector<Entry> files, ListTrackedFiles(repository));
  DOCEX_ASSIGN(auto changes, ListChanges(store.git()));
  DOCEX_ASSIGN(const ObjectIds unpushed_blobs, ListUnpushed(store.git()));
  std::string unpushed, staged, unstaged, unsmudged, incomplete;
  for (const Entry& file : files) {
    const std::string letters = changes.contains(file.path) ? changes[file.path] : "  ";
    const std::string line = fmt::format("  {}\n", file.path);
    DOCEX_ASSIGN(const bool left, IsUnsmudged(store, file));
    if (letters[0] == ' ' && unpushed_blobs.contains(file.id)) unpushed += Describe(store, file);
    if (letters[0] != ' ') staged += Describe(store, file);
    if (letters[1] != ' ') unstaged += line;
    if (left) unsmudged += line;
    if (store.LacksBases(file.id)) incomplete += line;
  }
  std::string report = FormatCount(files.size(), "tracked file") + ".\n";
  if (!IsFilterInstalled(repository) || !IsHookInstalled(repository)) {
    report += fmt::format("The {} is not installed: run `git docex install`.\n",
                          IsFilterInstalled(repository) ? "pre-push hook" : "filter");
  }
  for (const auto& [title, lines] : std::initializer_list<std::pair<const char*, std::string>>{
           {"Committed, not pushed", unpushed},
           {"Staged", staged},
           {"Changed, not staged", unstaged},
           {"Not restored (run `git docex install`)", unsmudged},
           {"Bases not in this clone (`git docex fsck` fetches them)", incomplete}}) {
    if (!lines.empty()) report += fmt::format("\n{}:\n{}", title, lines);
  }
  return Print(report);
}

}  // namespace

Command StatusCommand() {
  return {.name = "status",
          .summary = "Show which tracked files are changed, staged or unpushed, and their cost",
          .run = WithStore(RunStatus)};
}

}  // namespace docex
