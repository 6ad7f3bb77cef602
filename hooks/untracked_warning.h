// Warns of a pushed stored blob at a path without the filter.
#pragma once

#include "hooks/census.h"
#include "hooks/push_command.h"

namespace docex {

// Nothing is lost by this, but a checkout would show the blob and not the file.
Status WarnOfUntracked(VersionStore& store, const RefUpdate& update, const Census& unpublished);

}  // namespace docex
