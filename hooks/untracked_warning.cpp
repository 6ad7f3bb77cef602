#include "hooks/untracked_warning.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/filter/store/scratch.h"
#include "plugin/git/attributes.h"

namespace docex {
namespace {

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

Status WarnOfUntracked(VersionStore& store, const RefUpdate& update, const Census& unpublished) {
  // Listing a commit could download its trees one by one.
  if (store.repository().is_partial()) return {};
  DOCEX_ASSIGN(const std::vector<Entry> files, ChangedFiles(store, update, unpublished));
  std::set<std::string> stored;
  for (const Entry& file : files) {
    if (!file.is_file()) continue;
    const Result<const StoredHeader*> header = store.HeaderOf(file.id);
    if (header.ok() && *header != nullptr) stored.insert(file.path);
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
