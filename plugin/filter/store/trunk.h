// The trunk: the published history of the project's main branch, as this clone knows it. No amend,
// squash or deleted branch takes a blob out of it, so it is the best place for a base. It is a
// guess: what a push has to keep is decided by what the remote says.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// A remote's main branch, as it was when this clone last fetched or pushed it.
struct Trunk {
  std::string remote;
  std::string branch;
  ObjectId tip;  // Empty if none was found.
  // Whether the user chose this remote, by calling it `upstream` or in `docex.trunk`. The main
  // branch of any other remote is then a fork's, and may be squashed like any branch.
  bool is_upstream = false;

  std::string Name() const { return remote + "/" + branch; }
};

// The project's trunk: that of `upstream`, or else that of the remote that the clone follows.
Result<Trunk> FindTrunk(const Repository& repository);
Result<Trunk> FindTrunkOf(const Repository& repository, const std::string& remote);

// The remotes that may have the trunk, the likeliest first.
std::vector<std::string> TrunkRemotes(const Repository& repository);
// The branch that `docex.trunk` names, without a remote's name. Empty if it is not set.
std::string ConfiguredTrunkBranch(const Repository& repository);
// What a trunk may be called where the remote's HEAD is unknown, the likeliest first.
std::vector<std::string> TrunkBranchNames(const Repository& repository);

// The refs that a remote without branches may get as its default from this clone, likeliest first.
Result<std::vector<std::string>> LikelyDefaultRefs(const Repository& repository);

// The commits at which the history of `commits` leaves the history of `trunk`. Together they hold
// all of the trunk that comes along with `commits`.
Result<ObjectIds> SharedWithTrunk(const Git& git, const ObjectIds& commits, const ObjectId& trunk);

}  // namespace docex
