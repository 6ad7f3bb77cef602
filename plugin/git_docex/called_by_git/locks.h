// Locks on tracked files. Git LFS takes and releases them, and the host keeps them.
#pragma once

#include "hooks/push_command.h"
#include "plugin/git/repository.h"

namespace docex {

// Fails if `updates` change a lockable tracked file that someone else has locked on `remote`. Asks
// the host only if they change such a file at all.
Status RespectLocks(const Repository& repository, const std::string& remote,
                    const std::vector<RefUpdate>& updates);

}  // namespace docex
