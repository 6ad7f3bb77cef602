#include "plugin/filter/packer.h"

#include <algorithm>
#include <utility>

#include "plugin/git/loose_blobs.h"

namespace docex {
namespace {

// A blob takes about as long as this many bytes, however small it is.
constexpr uint64_t kWorkPerBlob = 32 << 10;
// Fifty packs set off `git gc --auto`, so each has at least this, and a quarter of those before it.
constexpr uint64_t kLeastWorkPerPack = 96 << 20;
constexpr uint64_t kGrowthDivisor = 4;

}  // namespace

void BlobPacker::Add(const ObjectId& blob, uint64_t size) {
  waiting_.insert(blob);
  waiting_work_ += size + kWorkPerBlob;
  if (waiting_work_ < std::max(kLeastWorkPerPack, started_work_ / kGrowthDivisor)) return;
  if (packing_.valid()) packing_.wait();
  started_work_ += std::exchange(waiting_work_, 0);
  // Where no thread can be had, the pack is made when we next wait for it.
  packing_ = std::async(
      [this, blobs = std::exchange(waiting_, {})] { PackUndeflated(repository_, blobs); });
}

void BlobPacker::Finish() {
  if (packing_.valid()) packing_.wait();
  PackUndeflated(repository_, std::exchange(waiting_, {}));
}

}  // namespace docex
