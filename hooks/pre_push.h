// The pre-push hook.
#pragma once

#include "hooks/push_command.h"
#include "hooks/remote.h"
#include "plugin/filter/store/version_store.h"

namespace docex {

// Succeeds only once the remote's branch of bases holds all that `updates` need and that git would
// not keep. For most pushes that is nothing, and it opens no connection.
Status PrePush(VersionStore& store, Remote& remote, const std::vector<RefUpdate>& updates,
               const PushOptions& options);

}  // namespace docex
