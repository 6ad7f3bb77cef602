// Locks on tracked files. Git LFS takes and releases them, and the host keeps them.
#pragma once

#include "hooks/install/other_hooks.h"
#include "hooks/push_command.h"
#include "plugin/git/repository.h"

namespace docex {

// Fails if `updates` change a lockable tracked file that someone else has locked on the remote.
// Asks the host only if they change such a file at all. With `locksverify`, every tracked file
// counts.
Status RespectLocks(const Repository& repository, const HookCall& call,
                    const std::vector<RefUpdate>& updates);

}  // namespace docex
