// Packs the blobs of a large `git add` on another core, while git goes on to the next files.
#pragma once

#include <future>

#include "plugin/git/repository.h"

namespace docex {

class BlobPacker {
 public:
  explicit BlobPacker(const Repository& repository) : repository_(repository) {}

  void Add(const ObjectId& blob, uint64_t size);
  // Waits for the pack that is under way, and packs the rest.
  void Finish();

 private:
  const Repository& repository_;
  ObjectIds waiting_;
  uint64_t waiting_work_ = 0;
  uint64_t started_work_ = 0;
  std::future<void> packing_;
};

}  // namespace docex
