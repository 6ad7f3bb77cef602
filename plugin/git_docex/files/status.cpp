#include <fmt/core.h>

#include <array>

#include "hooks/install/installation.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/json.h"
#include "plugin/git_docex/lfs_pointers.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/tracked_files.h"

namespace docex {
namespace {

struct FileStatus {
  std::string path;
  Footprint footprint;
  bool unpushed = false;
  bool staged = false;
  bool changed = false;
  bool not_restored = false;
  bool lacks_bases = false;
  bool lfs_pointer = false;
};

// One way in which a file may need attention.
struct Section {
  bool FileStatus::*applies;
  const char* key;
  const char* title;
  bool with_cost = false;
};

constexpr std::array<Section, 6> kSections{{
    {&FileStatus::unpushed, "unpushed", "Committed, not pushed", true},
    {&FileStatus::staged, "staged", "Staged", true},
    {&FileStatus::changed, "changed", "Changed, not staged"},
    {&FileStatus::not_restored, "not_restored", "Not restored (run `git docex checkout`)"},
    {&FileStatus::lacks_bases, "lacks_bases",
     "Bases not in this clone (`git docex fsck` fetches them)"},
    {&FileStatus::lfs_pointer, "lfs_pointer",
     "Git LFS pointers (run `git docex checkout`, then `git add --renormalize .`)"},
}};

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

Result<std::vector<FileStatus>> ListStatus(VersionStore& store) {
  DOCEX_ASSIGN(const std::vector<Entry> entries, ListTrackedFiles(store.repository()));
  DOCEX_ASSIGN(auto changes, ListChanges(store.git()));
  DOCEX_ASSIGN(const ObjectIds unpushed, ListUnpushed(store.git()));
  const std::set<std::string> pointers = PathsOf(FindLfsPointers(store, entries));
  std::vector<FileStatus> files;
  for (const Entry& entry : entries) {
    // A file in conflict has an entry for each side.
    if (!files.empty() && files.back().path == entry.path) continue;
    const std::string letters = changes.contains(entry.path) ? changes[entry.path] : "  ";
    DOCEX_ASSIGN(const bool unsmudged, IsUnsmudged(store, entry));
    files.push_back({.path = entry.path,
                     .footprint = Measure(store, entry.id),
                     .unpushed = letters[0] == ' ' && unpushed.contains(entry.id),
                     .staged = letters[0] != ' ',
                     .changed = letters[1] != ' ',
                     .not_restored = unsmudged,
                     .lacks_bases = store.LacksBases(entry.id),
                     .lfs_pointer = pointers.contains(entry.path)});
  }
  return files;
}

std::string AsReport(const Repository& repository, const std::vector<FileStatus>& files) {
  std::string report = FormatCount(files.size(), "tracked file") + ".\n";
  if (!IsFilterInstalled(repository)) {
    report += "The filter is not installed: run `git docex install`.\n";
  } else if (const Result<std::string> hook = FindHook(repository); !hook.ok()) {
    report += fmt::format("The pre-push hook is not installed: {}\n", hook.error().message);
  }
  for (const Section& section : kSections) {
    std::string lines;
    for (const FileStatus& file : files) {
      if (!(file.*section.applies)) continue;
      const Footprint& cost = file.footprint;
      lines += section.with_cost ? fmt::format("  {} ({} stored as {}: {}, depth {})\n", file.path,
                                               FormatSize(cost.size), FormatSize(cost.stored_size),
                                               cost.form, cost.depth)
                                 : fmt::format("  {}\n", file.path);
    }
    if (!lines.empty()) report += fmt::format("\n{}:\n{}", section.title, lines);
  }
  return report;
}

std::string AsJson(const Repository& repository, const std::vector<FileStatus>& files) {
  Json rows = Json::array();
  for (const FileStatus& file : files) {
    Json row{{"path", file.path},
             {"form", file.footprint.form},
             {"size", file.footprint.size},
             {"stored_size", file.footprint.stored_size},
             {"depth", file.footprint.depth}};
    for (const Section& section : kSections) row[section.key] = file.*section.applies;
    rows.push_back(std::move(row));
  }
  const Json document{{"filter_installed", IsFilterInstalled(repository)},
                      {"hook_installed", IsHookInstalled(repository)},
                      {"files", rows}};
  return JsonText(document);
}

Status RunStatus(VersionStore& store, bool json) {
  DOCEX_TRY(RequireWorkTree(store.repository()));
  DOCEX_ASSIGN(const std::vector<FileStatus> files, ListStatus(store));
  return Print((json ? AsJson : AsReport)(store.repository(), files));
}

}  // namespace

Command StatusCommand() {
  const auto json = std::make_shared<bool>();
  return {
      .name = "status",
      .summary = "Show which tracked files are changed, staged or unpushed, and their cost",
      .options = {{"--json", json.get(), "Print JSON, with every tracked file and sizes in bytes"}},
      .run = WithStore([json](VersionStore& store) { return RunStatus(store, *json); })};
}

}  // namespace docex
