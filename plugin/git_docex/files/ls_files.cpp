#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/json.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/history/refs.h"

namespace docex {
namespace {

struct LsFilesArguments {
  std::optional<std::string> revision;
  bool all = false;
  bool size = false;  // Nothing reads it: sizes are shown in any case.
  bool json = false;
};

struct Listed : Entry {
  ObjectId commit;  // With --all, the first that has it.
};

bool IsStored(VersionStore& store, const Entry& file) {
  if (!file.is_file()) return false;
  const Result<BlobInfo> info = store.Examine(file.id);
  return !info.ok() || (info->kind != BlobKind::kPlain && info->kind != BlobKind::kAbsent);
}

// Each stored blob once for each path that it has had, the oldest first.
Result<std::vector<Listed>> ListHistory(VersionStore& store, const LsFilesArguments& arguments) {
  Refs refs;
  if (!arguments.revision) {
    DOCEX_ASSIGN(refs, ListRefs(store.git(), {"refs/heads", "refs/tags", "refs/remotes"}));
  }
  const std::string revision = arguments.revision.value_or("HEAD");
  DOCEX_ASSIGN(const ObjectId tip, Resolve(store.git(), revision + "^{commit}"));
  if (tip.empty() && arguments.revision) {
    return Error{Fault::kUsage, fmt::format("'{}' names no commit", revision)};
  }
  Range range{Existing({tip})};
  for (const auto& [ref, id] : refs) range.include.insert(id);
  DOCEX_ASSIGN(const std::vector<CommitChanges> commits, ListCommitChanges(store.git(), range));
  std::set<std::pair<ObjectId, std::string>> seen;
  std::vector<Listed> files;
  for (const CommitChanges& commit : commits) {
    for (const Entry& file : commit.added) {
      if (IsStored(store, file) && seen.emplace(file.id, file.path).second) {
        files.push_back({file, commit.id});
      }
    }
  }
  return files;
}

// Stored blobs wherever they are, and whatever the index has at a tracked path.
Result<std::vector<Listed>> ListFiles(VersionStore& store, const LsFilesArguments& arguments) {
  if (arguments.all) return ListHistory(store, arguments);
  const bool of_index = !arguments.revision && !store.repository().work_tree().empty();
  DOCEX_ASSIGN(const std::vector<Entry> entries,
               of_index ? ListTrackedFiles(store.repository())
                        : ListTree(store.git(), arguments.revision.value_or("HEAD")));
  std::vector<Listed> files;
  for (const Entry& entry : entries) {
    if (of_index || IsStored(store, entry)) files.push_back({entry});
  }
  return files;
}

Json ToJson(const Entry& file, const Footprint& footprint) {
  const StoredHeader* header = footprint.header;
  const bool has_base = header != nullptr && !header->chain.empty();
  return {{"path", file.path},
          {"blob", file.id},
          {"form", footprint.form},
          {"size", footprint.size},
          {"stored_size", footprint.stored_size},
          {"depth", footprint.depth},
          {"base", has_base ? Json(header->chain[0]) : Json()},
          {"parts", header != nullptr ? header->parts.size() : 0},
          {"sha256", header != nullptr ? Json(ToHex(header->digest)) : Json()}};
}

Status RunLsFiles(VersionStore& store, const LsFilesArguments& arguments) {
  constexpr const char* kRow = "{:>11} {:>11} {:>5}  {:<7}  {}{}\n";
  DOCEX_ASSIGN(const std::vector<Listed> files, ListFiles(store, arguments));
  Json rows = Json::array();
  std::string table = fmt::format(kRow, "size", "stored", "depth", "form",
                                  arguments.all ? "commit        " : "", "path");
  for (const Listed& file : files) {
    const Footprint footprint = Measure(store, file.id);
    rows.push_back(ToJson(file, footprint));
    if (arguments.all) rows.back()["commit"] = file.commit;
    table += fmt::format(kRow, FormatSize(footprint.size), FormatSize(footprint.stored_size),
                         footprint.depth, footprint.form,
                         arguments.all ? file.commit.Short() + "  " : "", file.path);
  }
  if (arguments.json) {
    const Json document{{"files", rows}};
    return Print(JsonText(document));
  }
  return files.empty() ? Status() : Print(table);
}

}  // namespace

Command LsFilesCommand() {
  const auto arguments = std::make_shared<LsFilesArguments>();
  return {
      .name = "ls-files",
      .summary = "List tracked files with their size, stored size and chain depth",
      .options = {{"REVISION", &arguments->revision, "A commit to list instead of the index"},
                  {"-a,--all", &arguments->all,
                   "Every stored version in REVISION's history, or in all"},
                  {"-s,--size", &arguments->size, "Changes nothing: sizes are always shown"},
                  {"--json", &arguments->json, "Print JSON, with sizes in bytes"}},
      .details =
          R"(Forms: summary (needs `depth` bases), inside (the same, of the unpacked file), whole
(compressed), plain (committed without docex, or empty), absent (left out of a partial clone),
damaged.)",
      .run = WithStore([arguments](VersionStore& store) { return RunLsFiles(store, *arguments); })};
}

}  // namespace docex
