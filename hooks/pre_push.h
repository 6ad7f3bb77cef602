// The pre-push hook. It sees that the remote's branch of bases holds what survey/rule.h asks for.
#pragma once

#include "hooks/push_command.h"
#include "hooks/remote.h"
#include "plugin/filter/store/version_store.h"

namespace docex {

// It opens no connection if git's input shows that the push neither carries a version with a base
// or parts, nor drops history.
Status PrePush(VersionStore& store, Remote& remote, std::vector<RefUpdate> updates,
               const PushOptions& options);

}  // namespace docex
