#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"
#include "plugin/filter/store/scratch.h"
#include "plugin/git/listing.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"

namespace docex {
namespace {

// The kept blobs that nothing which `git gc` would keep either holds or needs.
Result<ObjectIds> FindUnneeded(VersionStore& store) {
  DOCEX_ASSIGN(ObjectIds unneeded, ListKept(store.repository()));
  if (unneeded.empty()) return unneeded;
  // These options reach into every worktree.
  const Range roots{
      .options = {fmt::format("--exclude={}", kKeepRef), "--all", "--reflog", "--indexed-objects"}};
  DOCEX_TRY(WalkBlobs(store.git(), roots, [&](const FoundBlob& blob) -> Result<bool> {
    if (blob.absent) return true;
    unneeded.erase(blob.id);
    const Result<BlobInfo> info = store.ExamineReadable(blob.id);
    if (info.ok() && info->kind != BlobKind::kStored) return true;
    const Result<Needs> needs = info.ok() ? store.NeedsOf(*info->header) : info.error();
    if (!needs.ok()) {
      return needs.error().About(fmt::format("cannot tell what '{}' needs", blob.path));
    }
    for (const ObjectId& id : needs->present) unneeded.erase(id);
    return !unneeded.empty();
  }));
  return unneeded;
}

Status RunPrune(VersionStore& store, bool dry_run) {
  DOCEX_ASSIGN(const FolderLock lock, TakeKeepLock(store.repository()));
  if (!dry_run) RemoveAbandonedScratch(store.repository());
  const uint64_t cached = store.cache().Size();
  if (!dry_run && store.cache().Trim(0) > 0) {
    return Error{Fault::kIo, fmt::format("cannot empty the cache; make '{}' writable",
                                         store.cache().directory())};
  }
  DOCEX_TRY(Print(fmt::format("{} {} from the cache.\n", dry_run ? "Would remove" : "Removed",
                              FormatSize(cached))));
  DOCEX_ASSIGN(const ObjectIds unneeded, FindUnneeded(store));
  if (!dry_run) DOCEX_TRY(StopKeeping(store.repository(), unneeded));
  return Print(fmt::format("{} {} to `git gc`.\n", dry_run ? "Would release" : "Released",
                           FormatCount(unneeded.size(), "unneeded base")));
}

}  // namespace

Command PruneCommand() {
  const auto dry_run = std::make_shared<bool>();
  return {.name = "prune",
          .summary = "Empty the cache, and let go of the bases that nothing here needs",
          .options = {{"-n,--dry-run", dry_run.get(), "Only say what would be done"}},
          .details = "What any ref, reflog, stash or index needs is kept. No remote is changed.",
          .run = WithStore([dry_run](VersionStore& store) { return RunPrune(store, *dry_run); })};
}

}  // namespace docex
