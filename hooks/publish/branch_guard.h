// Deals with a push that itself moves the refs that hold bases, as `--mirror` and `--all` can.
#pragma once

#include "hooks/push_command.h"
#include "hooks/remote.h"

namespace docex {

// False only if the push leaves out a ref of ours that `git push --mirror` would have sent.
Result<bool> MayBeMirror(const Remote& remote, const std::vector<RefUpdate>& updates);

// Whether it may change the branch of bases, or the tag that stands in for it.
bool MayMoveBases(const std::vector<RefUpdate>& updates, const PushOptions& options);
// Whether it sets or deletes that tag.
Result<bool> MovesFirstBases(Repository& repository, const std::vector<RefUpdate>& updates,
                             const PushOptions& options);

// Refuses a push that would delete or rewind the branch.
Status GuardBaseBranch(Remote& remote, const std::vector<RefUpdate>& updates,
                       const PushOptions& options);

// Those of `blobs` that the push itself puts under those refs.
Result<ObjectIds> CarriedBases(const Remote& remote, const std::vector<RefUpdate>& updates,
                               const ObjectIds& blobs);

// Call it once the hook has moved the remote's branch. It brings a local copy up to date, and
// refuses a push that would now rewind the branch.
Status FollowBaseBranch(Remote& remote, const std::vector<RefUpdate>& updates,
                        const PushOptions& options);

}  // namespace docex
