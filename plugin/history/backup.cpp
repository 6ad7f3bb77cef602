#include "plugin/history/backup.h"

#include <fmt/core.h>

#include <cstdlib>
#include <ctime>

#include "plugin/filter/store/places.h"
#include "plugin/git/listing.h"
#include "plugin/git/running_command.h"
#include "plugin/os/file.h"

namespace docex {
namespace {

// Holds the commit while the refs of the old layout, which are in the way of its name, are deleted.
constexpr const char* kInterimRef = "refs/docex-backup-next";
constexpr const char* kUnfinishedFile = "unfinished";
constexpr const char* kTagsFolder = "tags";
constexpr std::string_view kLasting = "lasting\n";
constexpr std::string_view kPassing = "passing\n";

Result<RefMoves> ParseStep(std::string_view text) {
  RefMoves moves;
  for (const std::string_view line : Split(text, '\n')) {
    const std::vector<std::string_view> words = Split(line, ' ');
    if (words.size() != 3 || !ObjectId::Parse(words[0]) || !ObjectId::Parse(words[1])) {
      return Error{
          Fault::kCorrupt,
          fmt::format("{0} is damaged; delete it with `git update-ref -d {0}`", kBackupRef)};
    }
    moves.push_back({std::string(words[2]), ObjectId(words[0]), ObjectId(words[1])});
  }
  return moves;
}

}  // namespace

Words BackupRefNames() { return {kBackupRef, kInterimRef}; }

Result<Backup> Backup::Read(Repository& repository) {
  Backup backup(repository);
  DOCEX_ASSIGN(backup.refs_, ListRefs(repository.git(), BackupRefNames()));
  for (const std::string& name : BackupRefNames()) {
    if (!backup.refs_.contains(name)) continue;
    DOCEX_TRY(backup.ReadCommit(backup.refs_.at(name)));
    return backup;
  }
  backup.ReadOldLayout();
  return backup;
}

Status Backup::ReadCommit(const ObjectId& commit) {
  DOCEX_ASSIGN(const ObjectId tree, Resolve(repository_->git(), commit.hex() + "^{tree}"));
  DOCEX_ASSIGN(Folder files, editor_.ReadFolder(tree));
  while (files.contains(std::to_string(steps.size() + 1))) {
    DOCEX_ASSIGN(const std::string text, editor_.Read(files[std::to_string(steps.size() + 1)].id));
    DOCEX_ASSIGN(steps.emplace_back(), ParseStep(text));
  }
  DOCEX_ASSIGN(tags_, editor_.ReadFolder(files[kTagsFolder].id));
  if (files.contains(kUnfinishedFile) && !steps.empty()) {
    DOCEX_ASSIGN(const std::string text, editor_.Read(files[kUnfinishedFile].id));
    unfinished = {text.starts_with(kLasting), text.substr(text.find('\n') + 1)};
  }
  return {};
}

// The Nth migration left kBackupRef/N/old/NAME and kBackupRef/N/new/NAME for each ref.
void Backup::ReadOldLayout() {
  std::map<int, RefMoves> numbered;
  for (const auto& [ref, from] : refs_) {
    const int number = std::atoi(&ref[std::string_view(kBackupRef).size() + 1]);
    const std::string prefix = fmt::format("{}/{}/old/", kBackupRef, number);
    if (!ref.starts_with(prefix)) continue;
    const std::string name = ref.substr(prefix.size());
    const auto to = refs_.find(fmt::format("{}/{}/new/{}", kBackupRef, number, name));
    numbered[number].push_back({name, from, to != refs_.end() ? to->second : from});
  }
  for (auto& [number, moves] : numbered) steps.push_back(std::move(moves));
}

Status Backup::Save() {
  DOCEX_ASSIGN(const ObjectId commit, steps.empty() ? ObjectId() : WriteCommit());
  return Publish(commit);
}

Result<ObjectId> Backup::WriteCommit() {
  Folder files, tags;
  ObjectIds parents;
  for (size_t i = 0; i < steps.size(); ++i) {
    std::string lines;
    for (const auto& [ref, from, to] : steps[i]) {
      lines += fmt::format("{} {} {}\n", from, to, ref);
      DOCEX_ASSIGN(const ObjectId commit, Peel(from, tags));
      parents.insert(commit);
    }
    DOCEX_ASSIGN(ObjectId blob, editor_.Write(ObjectType::kBlob, std::move(lines)));
    files[std::to_string(i + 1)] = {TreeItem::kFile, std::move(blob)};
  }
  if (unfinished) {
    ObjectIds targets;
    for (const RefMove& move : steps.back()) targets.insert(move.to);
    // An undo needs none of them, and some may be gone.
    DOCEX_ASSIGN(const ObjectList commits,
                 ListCommits(repository_->git(),
                             {.include = targets, .options = {"--ignore-missing", "--no-walk"}}));
    parents.insert(commits.begin(), commits.end());
    DOCEX_ASSIGN(ObjectId blob,
                 editor_.Write(ObjectType::kBlob,
                               fmt::format("{}{}", unfinished->lasting ? kLasting : kPassing,
                                           unfinished->work_tree)));
    files[kUnfinishedFile] = {TreeItem::kFile, std::move(blob)};
  }
  if (!tags.empty()) {
    DOCEX_ASSIGN(ObjectId folder, editor_.WriteFolder(tags));
    files[kTagsFolder] = {TreeItem::kFolder, std::move(folder)};
  }
  tags_ = std::move(tags);
  DOCEX_ASSIGN(const ObjectId tree, editor_.WriteFolder(files));
  DOCEX_ASSIGN(ObjectId commit,
               editor_.Write(ObjectType::kCommit,
                             fmt::format("tree {0}\n{1}author docex <> {2} +0000\n"
                                         "committer docex <> {2} +0000\n\n"
                                         "The refs from before git docex migrate\n",
                                         tree, Lines(parents, "parent "), std::time(nullptr))));
  DOCEX_TRY(editor_.Flush());
  return commit;
}

// Adds the tags on the way to `tags`.
Result<ObjectId> Backup::Peel(ObjectId id, Folder& tags) {
  constexpr size_t kTargetStart = std::string_view("object ").size();
  for (;;) {
    const auto saved = tags_.find(id);
    DOCEX_ASSIGN(const bool is_tag,
                 saved != tags_.end() ? true : repository_->objects().HasTag(id));
    if (!is_tag) return id;
    DOCEX_ASSIGN(std::string text, editor_.Read(saved != tags_.end() ? saved->second.id : id));
    ObjectId target(FirstLine(text).substr(kTargetStart));
    DOCEX_ASSIGN(ObjectId blob, editor_.Write(ObjectType::kBlob, std::move(text)));
    tags[std::exchange(id, std::move(target))] = {TreeItem::kFile, std::move(blob)};
  }
}

Status Backup::Publish(const ObjectId& commit) {
  // It must be on the disk before any ref that it describes has moved.
  const Git git = repository_->GitWith({"-c", "core.fsync=reference"});
  const auto set = [&](const std::string& ref, const ObjectId& to) -> Status {
    const ObjectId from = refs_.contains(ref) ? refs_.at(ref) : ObjectId();
    if (from != to) DOCEX_TRY(UpdateRefs(git, {{ref, from, to}}, "docex backup"));
    refs_[ref] = to;
    return {};
  };
  RefMoves old_layout;
  for (const auto& [ref, id] : refs_) {
    if (ref.starts_with(fmt::format("{}/", kBackupRef))) old_layout.push_back({ref, id, {}});
  }
  if (!old_layout.empty()) {
    DOCEX_TRY(set(kInterimRef, commit));
    DOCEX_TRY(UpdateRefs(git, old_layout, "docex backup"));
    for (const RefMove& move : old_layout) refs_.erase(move.ref);
  }
  DOCEX_TRY(set(kBackupRef, commit));
  // An older git does not know that setting.
  const std::string refs = repository_->common_dir() + "/refs";
  if (!IsGitAtLeast(2, 36) && !os::SyncBelow(refs)) return SystemError("sync", refs);
  return set(kInterimRef, {});
}

Status Backup::RestoreTags() {
  for (const auto& [tag, item] : tags_) {
    DOCEX_ASSIGN(std::string text, editor_.Read(item.id));
    DOCEX_TRY(editor_.Write(ObjectType::kTag, std::move(text)));
  }
  return editor_.Flush();
}

}  // namespace docex
