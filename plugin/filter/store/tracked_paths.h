// Which paths have the filter in a commit, whatever is checked out.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Gives `ask` a git whose index holds `commit`, for `check-attr --cached`.
Status WithIndexOf(const Repository& repository, const ObjectId& commit,
                   const std::function<Status(const Git&)>& ask);

// Those of `paths` that the attributes of `commit` give the filter. They need not be in its tree.
Result<std::set<std::string>> TrackedIn(const Repository& repository, const ObjectId& commit,
                                        const std::set<std::string>& paths);

}  // namespace docex
