// The refs that a rewrite of history deals in.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Full names of refs, and their values.
using Refs = std::map<std::string, ObjectId>;

struct RefMove {
  std::string ref;  // A full name, or a detached "HEAD".
  ObjectId from;    // Empty for a new ref.
  ObjectId to;      // Empty to delete it.
};
using RefMoves = std::vector<RefMove>;

// The branch that is checked out, or "HEAD" if none is.
std::string CurrentRef(const Repository& repository);

// `prefixes` are as `git for-each-ref` takes them. It leaves out symbolic refs and those of bases.
Result<Refs> ListRefs(const Git& git, const Words& prefixes);
// The branches, the tags, and HEAD if it is detached.
Result<Refs> ListMovableRefs(const Repository& repository);

// Fails, and moves none, unless each is at its `from`. But git moves them one by one, so a kill can
// leave some moved.
Status UpdateRefs(const Git& git, const RefMoves& moves, const std::string& reason);

}  // namespace docex
