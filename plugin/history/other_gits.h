// Other git processes, running or killed, that bear on a move of refs.
#pragma once

#include "plugin/history/refs.h"

namespace docex {

// Returns once the `git gc` that is running now, if any, has ended.
Status WaitForGarbageCollection(const Repository& repository);

// Removes the lock files that a killed `git update-ref` of ours left on the backup, and on the refs
// of `moves`. There may be thousands, and git names only one at a time.
Status RemoveAbandonedLocks(const Repository& repository, const RefMoves& moves);

}  // namespace docex
