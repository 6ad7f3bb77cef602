// The files of a work tree that the filter handles, and how each is stored.
#pragma once

#include "plugin/filter/store/version_store.h"
#include "plugin/git/listing.h"

namespace docex {

// Whether the filter would store the entry, if its path were tracked.
bool MayBeFiltered(const Entry& entry);
// The index's files at paths with the filter.
Result<std::vector<Entry>> ListTrackedFiles(const Repository& repository);

// Whether the work file is the entry's stored blob, as after a checkout without docex.
Result<bool> IsUnsmudged(VersionStore& store, const Entry& entry);

struct Footprint {
  std::string form;  // As `ls-files` names it.
  uint64_t size = 0;
  uint64_t stored_size = 0;  // With its parts, and without its bases.
  size_t depth = 0;
  const StoredHeader* header = nullptr;
};

Footprint Measure(VersionStore& store, const ObjectId& blob);

}  // namespace docex
