// `status` and `env`.
#include <fmt/core.h>

#include "hooks/installation.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/keep.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/shared.h"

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

bool LacksBases(Store& store, const Entry& file) {
  const StoredHeader* header = Measure(store, file.id).header;
  if (header == nullptr) return false;
  const Result<Needs> needs = store.NeedsOf(*header);
  return !needs.ok() || !needs->missing.empty();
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
    if (LacksBases(store, file)) incomplete += line;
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

Status RunEnv() {
  DOCEX_ASSIGN(const std::string git_version, Git().Run({"version"}));
  DOCEX_TRY(Print(fmt::format("docex {}\n{}", Version(), git_version)));
  for (const auto& [key, wanted] : kDriverConfig) {
    const Result<std::string> value = Git().RunForLine({"config", key});
    DOCEX_TRY(Print(fmt::format("{} = {}\n", key, value.ok() ? *value : "(not set)")));
  }
  if (!Repository::Open().ok()) return {};
  DOCEX_ASSIGN(const std::unique_ptr<Store> store, Store::Open());
  Repository& repository = store->repository();
  const Settings& settings = store->settings();
  DOCEX_ASSIGN(const ObjectIds kept, ListKept(repository));
  return Print(fmt::format(
      "docex.maxBlobSize = {}\ndocex.cacheSize = {}\ndocex.publishDiscarded = {}\n"
      "hook = {}/pre-push ({})\ncache = {} ({})\nkept bases = {} ({})\nbase branch = {}\n",
      FormatSize(settings.max_blob_size), FormatSize(settings.cache_size),
      settings.publish_discarded, repository.hooks_dir(),
      IsHookInstalled(repository) ? "installed" : "not installed", store->cache().directory(),
      FormatSize(store->cache().Size()), kKeepRef, FormatCount(kept.size(), "blob"), kBaseBranch));
}

}  // namespace

Command StatusCommand() {
  return {.name = "status",
          .summary = "Show which tracked files are changed, staged or unpushed, and their cost",
          .run = WithStore(RunStatus)};
}

Command EnvCommand() {
  return {.name = "env", .summary = "Show the versions, settings and paths in use", .run = RunEnv};
}

}  // namespace docex
