// A hook in the global configuration, or in a folder that many repositories share, also runs in
// those that never used docex. There it must neither log in nor write.
#pragma once

#include "hooks/push_command.h"
#include "plugin/git/repository.h"

namespace docex {

// Whether neither the refs here nor the recent commits of `updates` show a sign of docex.
Result<bool> IsBystander(Repository& repository, const std::vector<RefUpdate>& updates);

}  // namespace docex
