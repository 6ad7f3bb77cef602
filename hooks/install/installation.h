// Has git run docex before each push, beside whatever other hooks there are. docs/hooks.md is the
// user's view of this, and the rest of this folder has the means for a git that runs only one hook.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Quick and harmless if it is installed already. Hooks that the user turned off stay off.
Status InstallHook(const Repository& repository);
// Leaves the hooks as they were before.
Status UninstallHook(const Repository& repository);

// A git that has hooks in its configuration then runs ours in every repository, also in a clone
// that has never run the filter. An older git ignores these settings.
Status InstallGlobalHook();
Status UninstallGlobalHook();
// Whether the configuration has another command for the hook than that global one.
bool HasOwnCommand(const Repository& repository);
// Whether the pre-push file in `folder` leads to docex.
bool FolderRunsDocex(const std::string& folder);

// Asks git what a push would run now. Returns where docex is among that, or fails with the reason
// why it is not, and what to do.
Result<std::string> FindHook(const Repository& repository);
inline bool IsHookInstalled(const Repository& repository) { return FindHook(repository).ok(); }

// Whether git runs docex from its configuration, which makes any other call needless.
bool RunsFromConfiguration(const Repository& repository);

}  // namespace docex
