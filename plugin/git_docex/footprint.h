// How a version is stored, and what that costs.
#pragma once

#include "plugin/filter/store/version_store.h"

namespace docex {

struct Footprint {
  std::string form;  // As `ls-files` names it.
  uint64_t size = 0;
  uint64_t stored_size = 0;  // With its parts, and without its bases.
  size_t depth = 0;
  const StoredHeader* header = nullptr;
};

Footprint Measure(VersionStore& store, const ObjectId& blob);

}  // namespace docex
