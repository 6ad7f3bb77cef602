// What forbids a rewrite of history.
#pragma once

#include "plugin/git/listing.h"
#include "plugin/git/repository.h"

namespace docex {

// Fails if `range` reaches the edge of a shallow clone, behind which it may go on.
Status RefuseShallowEdge(const Repository& repository, const Range& range);

// Fails if git shows a commit of `range` otherwise than it is stored, since its copy would not be
// shown so: at the edge of a shallow clone, or through a graft or a replace ref.
Status RefuseAlteredCommits(Repository& repository, const Range& range);

// Fails if another work tree has one of `refs` checked out, or is rebasing or bisecting it.
Status RefuseRefsInUse(const Repository& repository, const std::set<std::string>& refs);

}  // namespace docex
