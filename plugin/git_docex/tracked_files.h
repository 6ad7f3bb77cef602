// The files of a work tree that the filter handles.
#pragma once

#include "plugin/filter/store/version_store.h"
#include "plugin/git/listing.h"

namespace docex {

Status RequireWorkTree(const Repository& repository);

// The index's files at paths with the filter.
Result<std::vector<Entry>> ListTrackedFiles(const Repository& repository);

// Whether the work file is the entry's stored blob, as after a checkout without docex.
Result<bool> IsUnsmudged(VersionStore& store, const Entry& entry);

}  // namespace docex
