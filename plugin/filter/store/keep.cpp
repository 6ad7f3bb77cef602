#include "plugin/filter/store/keep.h"

#include <fmt/core.h>

#include <deque>
#include <thread>

#include "docex/digest.h"
#include "plugin/filter/store/places.h"
#include "plugin/git/listing.h"
#include "plugin/git/object_writer.h"
#include "plugin/io/directory.h"
#include "plugin/os/file.h"

namespace docex {
namespace {

constexpr int kAttempts = 50;
// A failure with no rival in sight is the disk's, unless the rival has just given up too.
constexpr int kMaxUnexplained = 8;
constexpr std::chrono::milliseconds kPause{2};
// An update holds the lock for well under a second.
constexpr std::chrono::seconds kStaleLockAge{60};
constexpr const char* kKeptTipsNote = "kept-tips";

enum class Change { kAdd, kRemove };

// Returns `root` itself if nothing changes.
Result<ObjectId> Changed(Repository& repository, const ObjectId& root, const ObjectIds& blobs,
                         Change change) {
  ObjectStore& objects = repository.objects();
  const auto writer = ObjectWriter::Quick(repository);
  std::deque<std::string> texts;
  std::vector<NewObject> trees;
  const auto add = [&](const Folder& folder) {
    trees.push_back({ObjectType::kTree, AsBytes(texts.emplace_back(EncodeTree(folder)))});
    return writer.IdOf(ObjectType::kTree, trees.back().content);
  };
  std::map<std::string, ObjectIds> by_folder;
  for (const ObjectId& blob : blobs) by_folder[blob.hex().substr(0, 2)].insert(blob);
  DOCEX_ASSIGN(Folder top, objects.ReadFolder(root));
  bool changed = false;
  for (const auto& [name, members] : by_folder) {
    DOCEX_ASSIGN(Folder folder, objects.ReadFolder(top.contains(name) ? top[name].id : ObjectId()));
    const size_t before = folder.size();
    for (const ObjectId& blob : members) {
      if (change == Change::kAdd) folder[blob] = {TreeItem::kFile, blob};
      if (change == Change::kRemove) folder.erase(blob);
    }
    if (folder.size() == before) continue;
    changed = true;
    top.erase(name);
    if (folder.empty()) continue;
    top[name] = {TreeItem::kFolder, add(folder)};
  }
  if (!changed) return root;
  ObjectId new_root = add(top);
  DOCEX_TRY(writer.WriteAll(trees));
  return new_root;
}

std::string RefLockFile(const Repository& repository) {
  return fmt::format("{}/{}.lock", repository.common_dir(), kKeepRef);
}

// A killed process leaves git's lock on the ref, which would stop every `git add` from then on.
void RemoveStaleRefLock(const Repository& repository) {
  // One at a time, or the second could remove the lock that the first has just taken.
  const FolderLock turn(repository.common_dir() + "/refs", FolderLock::Mode::kExclusive);
  const std::string path = RefLockFile(repository);
  const os::FileInfo lock = os::InfoOf(path);
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  if (lock.exists() && now - lock.modified > kStaleLockAge) {
    os::RemoveFile(path);
  }
}

Status Update(Repository& repository, const ObjectIds& blobs, Change change) {
  if (blobs.empty()) return {};
  ObjectStore& objects = repository.objects();
  int unexplained = 0;
  for (int attempt = 1;; ++attempt) {
    DOCEX_ASSIGN(const ObjectId before, objects.ReadRef(kKeepRef));
    const Result<ObjectId> after = Changed(repository, before, blobs, change);
    if (!after.ok()) return after.error().About(fmt::format("cannot update {}", kKeepRef));
    if (*after == before) return {};
    Status swapped = objects.SwapRef(kKeepRef, before, *after);
    if (swapped.ok()) return {};
    const bool locked = Exists(RefLockFile(repository));
    DOCEX_ASSIGN(const ObjectId now, objects.ReadRef(kKeepRef));
    if (!locked && now == before) ++unexplained;
    if (locked && attempt == kAttempts) {
      return Error{Fault::kIo, fmt::format("'{}' is in the way; try again in a minute, or delete "
                                           "it if no git command is running",
                                           RefLockFile(repository))};
    }
    if (attempt == kAttempts || unexplained == kMaxUnexplained) return swapped;
    if (locked) RemoveStaleRefLock(repository);
    std::this_thread::sleep_for(kPause * attempt);
  }
}

constexpr std::string_view kListPrefix = "list-";
constexpr std::string_view kListFolder = "list-1/";

}  // namespace

Status Keep(Repository& repository, const ObjectIds& blobs) {
  // An entry for anything else would make `git gc` fail.
  ObjectIds present;
  for (const ObjectId& blob : blobs) {
    DOCEX_ASSIGN(const bool has, repository.objects().HasBlob(blob));
    if (has) present.insert(blob);
  }
  return Update(repository, present, Change::kAdd);
}

Status StopKeeping(Repository& repository, const ObjectIds& blobs) {
  return Update(repository, blobs, Change::kRemove);
}

Result<ObjectIds> ListKept(Repository& repository) {
  ObjectIds kept;
  DOCEX_ASSIGN(const ObjectId root, repository.objects().ReadRef(kKeepRef));
  if (root.empty()) return kept;
  DOCEX_ASSIGN(const std::vector<Entry> entries, ListTree(repository.git(), root));
  for (const Entry& entry : entries) kept.insert(entry.id);
  return kept;
}

Status KeepListed(Repository& repository, const ObjectId& commit) {
  DOCEX_ASSIGN(ObjectIds listed, ReadBaseList(repository.git(), commit));
  DOCEX_ASSIGN(const ObjectIds kept, ListKept(repository));
  return Keep(repository, Difference(std::move(listed), kept));
}

Status KeepFetched(Repository& repository) {
  ObjectIds tips;
  for (const std::string& remote : repository.Remotes()) {
    const Result<ObjectId> tip =
        repository.objects().ReadRef(fmt::format("refs/remotes/{}/{}", remote, kBaseBranch));
    if (tip.ok() && !tip->empty()) tips.insert(*tip);
  }
  if (tips.empty() || ReadNote(repository, kKeptTipsNote) == Lines(tips)) return {};
  for (const ObjectId& tip : tips) DOCEX_TRY(KeepListed(repository, tip));
  WriteNote(repository, kKeptTipsNote, Lines(tips));
  return {};
}

// The lock is on a folder that nobody deletes.
FolderLock ShareKeepLock(const Repository& repository) {
  return {repository.common_dir(), FolderLock::Mode::kShared};
}

Result<FolderLock> TakeKeepLock(const Repository& repository) {
  FolderLock lock(repository.common_dir(), FolderLock::Mode::kIfFree);
  // A file system without locks is left to the user's care.
  if (!lock.is_busy()) return lock;
  return Error{Fault::kRefused, "a git command is using docex here; try again when it has ended"};
}

Result<ObjectIds> ReadBaseList(const Git& git, const ObjectId& commit) {
  DOCEX_ASSIGN(const std::vector<Entry> entries, ListTree(git, commit));
  ObjectIds listed;
  for (const Entry& entry : entries) {
    if (!entry.path.starts_with(kListPrefix)) continue;
    if (!entry.path.starts_with(kListFolder)) {
      return Error{Fault::kUnknownVersion,
                   fmt::format("a newer docex wrote branch {}; upgrade docex", kBaseBranch)};
    }
    const auto blob = ObjectId::Parse(LastNameOf(entry.path));
    if (blob && blob->byte_size() == commit.byte_size()) listed.insert(*blob);
  }
  return listed;
}

std::string BaseListPath(const ObjectId& blob) {
  return fmt::format("{}{}/{}", kListFolder, blob.hex()[0], blob);
}

}  // namespace docex
