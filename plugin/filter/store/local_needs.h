// The filter keeps the bases of what it stores or checks out. But a branch may be made from fetched
// commits and never checked out, and outlive whatever else held its bases.
#pragma once

#include "plugin/filter/store/version_store.h"

namespace docex {

// Keeps from `git gc` what the local branches and tags need for their commits outside the trunk.
Status KeepLocalNeeds(VersionStore& store);

}  // namespace docex
