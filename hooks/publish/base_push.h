// One push to a remote's branch of bases. docs/formats/filter.md describes the commits.
#pragma once

#include "hooks/remote.h"

namespace docex {

struct BasePush {
  // The branch, or the tag that stands in for it.
  std::string ref = kBaseBranchRef;
  ObjectIds send;
  // The branch takes these too, but they do not travel, and we need not have them. The remote's own
  // checks refuse the push if it lacks one. Their paths may be empty.
  BlobPaths already_there;
  // Whether to start the branch afresh, and not add to it.
  bool replace = false;
};

// Fails if the ref is no longer where `remote` believes it to be.
Status PushBases(Remote& remote, const BasePush& push);

// Deletes the tag that stood in for the branch. The branch must have taken over what it holds.
Status RemoveFirstBases(Remote& remote);

}  // namespace docex
