// Stops a push that would itself delete or rewind the remote's branch of bases.
#pragma once

#include "hooks/push_command.h"
#include "hooks/remote.h"

namespace docex {

// Returns the commit that the push moves that branch forward to; empty if it leaves it alone.
Result<ObjectId> GuardBaseBranch(Repository& repository, Remote& remote,
                                 const std::vector<RefUpdate>& updates, const PushOptions& options);

// The refusal for a push whose own copy of the branch is absent or out of date. git has settled
// what to push before the hook runs, so all we can do is mend that copy for the next run.
Error MendCopyAndRefuse(Remote& remote, const PushOptions& options, std::string_view harm);

}  // namespace docex
