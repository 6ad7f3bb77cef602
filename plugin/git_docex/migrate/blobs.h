// What each blob is, judged by its content alone.
#pragma once

#include <unordered_map>

#include "plugin/git_docex/migrate/lfs_objects.h"

namespace docex::migrate {

struct BlobFacts {
  bool absent = false;  // Left out of a partial clone, so nothing else is known.
  uint64_t size = 0;
  // If it is in docex's format. Its header is null if it is damaged or from a newer docex.
  bool stored = false;
  const StoredHeader* header = nullptr;
  // If it is a Git LFS pointer, or a stored version of one.
  std::optional<LfsPointer> pointer;
  bool like_pointer = false;  // It names an object, but Git LFS would not read it.
};

class Blobs {
 public:
  explicit Blobs(VersionStore& store) : store_(store) {}

  // Valid while this lives. Fetches nothing.
  Result<const BlobFacts*> Examine(const ObjectId& blob);

 private:
  VersionStore& store_;
  std::unordered_map<ObjectId, BlobFacts> facts_;
};

}  // namespace docex::migrate
