// Files at tracked paths that docex did not store: Git LFS pointers, and files that were committed
// without the filter. `fsck` and `check` look for both.
#pragma once

#include "plugin/filter/store/version_store.h"
#include "plugin/git/listing.h"

namespace docex {

// The tracked files that merging `commit` into `trunk` would leave, with the attributes of both.
// In a partial clone, it fetches those that the merge would start to track.
Result<std::vector<Entry>> ListTrackedAfterMerge(VersionStore& store, const ObjectId& trunk,
                                                 const ObjectId& commit);

// Fails on a pointer. A file that was committed without docex is whole, and only large: it gets a
// warning, and fails only if `strict`. That also fetches the files that a partial clone lacks.
Status CheckConverted(VersionStore& store, const std::vector<Entry>& tracked, bool strict);

}  // namespace docex
