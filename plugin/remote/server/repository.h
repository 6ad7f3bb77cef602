// The repository that a client names to `docex serve`.
#pragma once

#include "plugin/remote/history.h"

namespace docex::remote {

// Finds the git directory for `path` as git's own services do: "a" may mean "a/.git" or "a.git".
Result<std::string> FindGitDirectory(const std::string& path);

// PlainObjectsGit, in that directory.
Git GitIn(const std::string& git_directory);

// The tips that `git upload-pack` shows a client, which leaves out hidden refs and other
// namespaces. None if it refuses the repository.
Names VisibleTips(const std::string& git_directory);

}  // namespace docex::remote
