// Moves refs to rewritten history, and brings the index and the work tree along.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

struct RefMove {
  std::string ref;  // A full name, or a detached "HEAD".
  ObjectId from;    // Empty for a new ref.
  ObjectId to;      // Empty to delete it.
};

// The branch that is checked out, or "HEAD" if none is.
std::string CurrentRef(const Repository& repository);

// Fails if a tracked file has changes, or a merge, a rebase or the like is under way. A bare
// repository is always clean.
Status RequireCleanWorkTree(const Repository& repository);

// Fails if the moves would overwrite a file that is untracked, or was changed meanwhile.
Status RequireNoFileInTheWay(const Repository& repository, const std::vector<RefMove>& moves);

// Moves all of the refs or none. If one is checked out, its files must have the same content as
// before, however they are stored: those are left untouched, and only others are written.
Status MoveRefs(const Repository& repository, const std::vector<RefMove>& moves,
                const std::string& reason);

}  // namespace docex
