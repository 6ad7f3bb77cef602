#include "hooks/survey/census.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/filter/store/scratch.h"
#include "plugin/git/attributes.h"

namespace docex {
namespace {

constexpr size_t kMaxListed = 20;

Status RefuseIfUnreadable(VersionStore& store, const ObjectId& blob, const std::string& path) {
  const Result<StoredBlob> stored = store.LoadStored(blob);
  if (stored.ok()) return {};
  Error error = stored.error().About(fmt::format("'{}' (blob {})", path, blob));
  if (error.fault == Fault::kCorrupt) {
    error.message += "\n  Put a good copy in the work tree, `git docex detach` it, and amend.";
  }
  return error;
}

// The files that differ from the remote's tip. For a new branch, the stored blobs that are new.
Result<std::vector<Entry>> ChangedFiles(VersionStore& store, const RefUpdate& update,
                                        const Census& unpublished) {
  DOCEX_ASSIGN(const bool comparable, store.repository().objects().Has(update.remote_id));
  if (!comparable && unpublished.versions.empty()) return std::vector<Entry>();
  DOCEX_ASSIGN(std::vector<Entry> files, ListTree(store.git(), update.local_id));
  std::map<std::string, ObjectId> before;
  if (comparable) {
    DOCEX_ASSIGN(const std::vector<Entry> old_files, ListTree(store.git(), update.remote_id));
    for (const Entry& file : old_files) before[file.path] = file.id;
  }
  std::erase_if(files, [&](const Entry& file) {
    if (comparable) return before[file.path] == file.id;
    return !unpublished.versions.contains(file.id);
  });
  return files;
}

}  // namespace

Result<Census> TakeCensus(VersionStore& store, const Range& range) {
  Census census;
  DOCEX_TRY(WalkBlobs(store.git(), range, [&](const FoundBlob& blob) -> Result<bool> {
    if (blob.absent) {
      census.absent.insert(blob.id);
      return true;
    }
    DOCEX_ASSIGN(const BlobInfo info, store.Examine(blob.id));
    if (info.kind == BlobKind::kStored) census.versions[blob.id] = {blob.path, info.header};
    if (info.kind == BlobKind::kNewer) census.newer[blob.id] = blob.path;
    if (info.kind == BlobKind::kDamaged) census.damaged[blob.id] = blob.path;
    return true;
  }));
  return census;
}

Result<Census> TakeFullCensus(VersionStore& store, const Range& range) {
  // The trees that come may hide more.
  for (;;) {
    DOCEX_ASSIGN(Census census, TakeCensus(store, range));
    if (census.absent.empty()) return census;
    DOCEX_ASSIGN(const ObjectIds fetched, store.fetcher().Fetch(census.absent));
    if (fetched.empty()) {
      return Error{Fault::kIo, fmt::format("the history holds object {}, which is missing here{}",
                                           *census.absent.begin(), store.fetcher().trouble())};
    }
  }
}

Status RefuseUnreadable(VersionStore& store, const Census& census) {
  for (const BlobPaths* blobs : {&census.newer, &census.damaged}) {
    for (const auto& [blob, path] : *blobs) DOCEX_TRY(RefuseIfUnreadable(store, blob, path));
  }
  for (const auto& [blob, version] : census.versions) {
    DOCEX_TRY(RefuseIfUnreadable(store, blob, version.path));
  }
  return {};
}

std::string ListBlobs(const BlobPaths& blobs) {
  std::vector<std::string> lines;
  for (const auto& [blob, path] : blobs) lines.push_back(fmt::format("'{}' (blob {})", path, blob));
  return Indented(lines);
}

std::string Indented(const std::vector<std::string>& lines) {
  std::string text;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (i == kMaxListed) return fmt::format("{}\n  and {} more", text, lines.size() - i);
    text += "\n  " + lines[i];
  }
  return text;
}

Status WarnOfUntracked(VersionStore& store, const RefUpdate& update, const Census& unpublished) {
  // Listing a commit could download its trees one by one.
  if (store.repository().is_partial()) return {};
  DOCEX_ASSIGN(const std::vector<Entry> files, ChangedFiles(store, update, unpublished));
  std::set<std::string> stored;
  for (const Entry& file : files) {
    if (file.is_file() && store.FindHeader(file.id) != nullptr) stored.insert(file.path);
  }
  if (stored.empty()) return {};
  DOCEX_ASSIGN(const Scratch scratch, Scratch::Create(store.repository()));
  const Git git =
      store.repository().GitWith({"-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false"},
                                 {{"GIT_INDEX_FILE", scratch.path() + "/index"}});
  DOCEX_TRY(git.Run({"read-tree", update.local_id}));
  DOCEX_ASSIGN(const auto tracked, PathsWithFilter(git, stored, kDriverName, {"--cached"}));
  for (const std::string& path : stored) {
    if (tracked.contains(path)) continue;
    Tell(
        fmt::format("warning: in {}, '{}' is a stored blob at a path that docex does not track, "
                    "so a checkout will not give its content.\n  Commit a .gitattributes that "
                    "tracks it, or `git add --renormalize` it as a plain file.",
                    update.remote_ref, path));
  }
  return {};
}

}  // namespace docex
