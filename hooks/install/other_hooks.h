// Runs the hooks that git would have run if docex were not there. Each gets git's arguments and
// input, and fails the push if it fails.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Whether this git runs hooks from its configuration.
bool HasConfiguredHooks();
// The names of those that it would run before a push.
std::vector<std::string> ListConfiguredHooks(const Repository& repository);

// What git gives a pre-push hook.
struct HookCall {
  std::string remote;
  std::string url;
  std::string_view refs;
};

// Runs the rest of a script that has our line.
Status RunScript(const std::string& script, const HookCall& call);
// Runs the hook that the wrapper at `wrapper` took the place of, if any.
Status RunDisplacedHook(const std::string& wrapper, const HookCall& call);
// Runs Git LFS's upload, if this repository uses Git LFS and no other hook does that. Also
// runs it for a push URL that Git LFS would pass over.
Status UploadToLfs(const Repository& repository, const HookCall& call);

}  // namespace docex
