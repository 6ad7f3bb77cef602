// The client's side of a push.
#pragma once

#include "plugin/link/link.h"
#include "plugin/remote/helper/push_pack.h"

namespace docex::remote {

// Answers git's `connect`, and joins git to the far `git receive-pack` until that ends.
Status RelayPush(link::Link& link, StreamReader& from_git, const PushSetup& setup);

}  // namespace docex::remote
