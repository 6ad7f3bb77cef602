#include "plugin/git_docex/migrate/undo.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/census.h"
#include "plugin/git_docex/migrate/blobs.h"
#include "plugin/git_docex/start.h"
#include "plugin/history/ref_moves.h"

namespace docex::migrate {
namespace {

// The commits that the moves leave behind.
Range LeftBehind(const RefMoves& moves) {
  Range range;
  for (const RefMove& move : moves) {
    if (!move.from.empty()) range.include.insert(move.from);
    range.exclude.insert(move.to);
  }
  return range;
}

// `git lfs prune` does not know the backup, so a stored version may be the last copy of a file that
// the old history points to.
Status GiveBackToLfs(VersionStore& store, const RefMoves& moves) {
  const Range migrated = LeftBehind(moves);
  Blobs blobs(store);
  const LfsObjects lfs(store);
  std::set<std::string> lost;
  DOCEX_TRY(WalkBlobs(store.git(), {migrated.exclude, migrated.include},
                      [&](const FoundBlob& blob) -> Result<bool> {
                        DOCEX_ASSIGN(const BlobFacts* facts, blobs.Examine(blob.id));
                        if (facts->pointer && !lfs.Has(*facts->pointer)) {
                          lost.insert(facts->pointer->digest);
                        }
                        return true;
                      }));
  if (lost.empty()) return {};
  return WalkBlobs(store.git(), migrated, [&](const FoundBlob& blob) -> Result<bool> {
    const StoredHeader* header = store.FindHeader(blob.id);
    if (header == nullptr || lost.erase(ToHex(header->digest)) == 0) return true;
    DOCEX_ASSIGN(const Input file, store.ContentOf(blob.id));
    const Result<std::string> pointer = lfs.Add(file.view());
    if (!pointer.ok())
      return pointer.error().About("cannot give '" + blob.path + "' back to Git LFS");
    return !lost.empty();
  });
}

// Such as a branch that was made or renamed since.
Status WarnOfRefsThatStay(const Repository& repository, const RefMoves& moves) {
  DOCEX_ASSIGN(const ObjectList listed, ListCommits(repository.git(), LeftBehind(moves)));
  const ObjectIds migrated(listed.begin(), listed.end());
  DOCEX_ASSIGN(const Refs refs, ListMovableRefs(repository));
  std::vector<std::string> names;
  for (const auto& [ref, id] : refs) {
    if (migrated.contains(id)) names.push_back(ref);
  }
  if (!names.empty())
    Tell("warning: these are newer, and stay on the migrated history:" + Indented(names));
  return {};
}

}  // namespace

Status RunUndo(VersionStore& store) {
  Repository& repository = store.repository();
  if (IsFilterInstalled(repository)) EnsureHook(repository);
  DOCEX_ASSIGN(const RefMoves moves, RefMover::Undo(repository, [&](const RefMoves& planned) {
                 return GiveBackToLfs(store, planned);
               }));
  DOCEX_TRY(WarnOfRefsThatStay(repository, moves));
  return Print(fmt::format("Put back {}.\n", FormatCount(moves.size(), "ref")));
}

}  // namespace docex::migrate
