// Puts the pre-push hook in place, beside any hook that is there.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Quick and harmless if it is installed already.
Status InstallHook(const Repository& repository);
// Leaves the hooks as they were before.
Status UninstallHook(const Repository& repository);
bool IsHookInstalled(const Repository& repository);

}  // namespace docex
