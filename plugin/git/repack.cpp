#include "plugin/git/repack.h"

#include "plugin/git/object_writer.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

// Fifty packs set off `git gc --auto`, so a pack has to hold many blobs, or several large ones.
constexpr size_t kManyBlobs = 100;
constexpr size_t kSeveralBlobs = 8;
constexpr uint64_t kManyBytes = 32 << 20;

}  // namespace

void PackUndeflated(const Repository& repository, const ObjectIds& blobs) {
  if (blobs.size() < kSeveralBlobs) return;
  ObjectIds loose;
  uint64_t bytes = 0;
  for (const ObjectId& id : blobs) {
    const uint64_t size = os::InfoOf(LoosePath(repository.objects_dir(), id)).size;
    if (size < kLeastWrittenAhead) continue;
    loose.insert(id);
    bytes += size;
  }
  if (loose.size() < (bytes < kManyBytes ? kManyBlobs : kSeveralBlobs)) return;
  // For a moment the blobs are there twice, and the command that we serve needs the disk more.
  if (!CheckRoomIn(repository.objects_dir(), 2 * bytes, "").ok()) return;
  const Git& git = repository.git();
  const Result<std::string> packed =
      git.Run({"pack-objects", "--quiet", "--non-empty", "--incremental", "--window=0",
               "--compression=0", repository.objects_dir() + "/pack/pack"},
              Lines(loose));
  if (!packed.ok()) return;
  // Not `git prune-packed`, which also removes folders that a writer may be about to use.
  for (const ObjectId& id : loose) os::RemoveFile(LoosePath(repository.objects_dir(), id));
}

}  // namespace docex
