// Gets our hook run where core.hooksPath names a folder that is not ours to write in: it may be
// committed, shared by many repositories, or written afresh at every `npm install`.
//
// We point git at a folder of *forwarders* instead, each of which runs the user's hook of its name.
// The user's setting stays as it is. Ours comes from an included file, later in the configuration,
// so it still wins after a tool has set theirs again. The include holds only while the repository
// is at this path: in a moved or copied one, git goes back to the user's hooks.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Where the user's own settings have git look for hooks, whatever `git -c` says for one command.
struct HooksFolder {
  std::string path;           // Absolute, with links resolved.
  bool per_worktree = false;  // Whether the setting is in config.worktree.
};
Result<HooksFolder> FindUsersHooks(const Repository& repository);

std::string ForwardersFolder(const Repository& repository);
// Both are quick if nothing has changed.
Status StartForwarding(const Repository& repository, const HooksFolder& users);
Status StopForwarding(const Repository& repository);

// docex 1.0 had forwarders too, and replaced the user's setting. This puts that back.
Status RestoreHooksPath(const Repository& repository);
// The other functions leave the folders, from which a running git may yet start a hook.
Status RemoveForwarders(const Repository& repository);

}  // namespace docex
