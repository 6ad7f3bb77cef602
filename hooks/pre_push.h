// The pre-push hook.
#pragma once

#include "hooks/push_command.h"
#include "hooks/remote.h"
#include "plugin/filter/store/store.h"

namespace docex {

// Succeeds only once the remote's branch of bases holds all that `updates` need. It also restores
// what the remote's own history needs and the branch lacks, as far as this clone can.
Status PrePush(Store& store, Remote& remote, const std::vector<RefUpdate>& updates,
               const PushOptions& options);

}  // namespace docex
