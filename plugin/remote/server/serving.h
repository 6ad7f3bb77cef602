// What the services of `docex serve` share: finding the repository that a client names, and joining
// git's own programs to the link.
#pragma once

#include "plugin/git/quick_history.h"
#include "plugin/link/link.h"

namespace docex::remote {

// Finds the git directory for `path` as git's own services do: "a" may mean "a/.git" or "a.git".
Result<std::string> FindGitDirectory(const std::string& path);

// PlainObjectsGit, in that directory.
Git GitIn(const std::string& git_directory);

// The tips that `git upload-pack` shows a client, which leaves out hidden refs and other
// namespaces. None if it refuses the repository.
ObjectList VisibleTips(const std::string& git_directory);

// Copies a service's output to the link's stream. Then closes the output, so that a service whose
// client is gone stops too.
void RelayOutput(Process& service, link::Link& link);

}  // namespace docex::remote
