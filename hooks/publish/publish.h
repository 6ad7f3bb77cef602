// Puts needed blobs on a remote's branch of bases.
#pragma once

#include "hooks/remote.h"
#include "plugin/filter/store/needs.h"

namespace docex {

struct Plan {
  ObjectIds add;           // Needed, and not known to be on the branch.
  BlobPaths likely_there;  // Those of them that the remote seems to have, on the branch or not.
  ObjectIds discarded;     // Those of them that are bases, and neither there nor pushed.
  ObjectIds missing;       // Needed, and to be had nowhere.
  ObjectIds held;          // Needed, and on the branch as it was when this was planned.
  bool avoid_tag = false;  // Write the branch even if it would be the remote's first.
  bool try_once = false;   // The caller has a better answer to a refusal than another try.
};

struct PlanRequest {
  ObjectIds pushed;  // The tips that are about to be pushed.
  // Needs of what the remote has already. For these the branch's list is taken at its word, in a
  // clone that cannot look behind it.
  ObjectIds old_needs;
  ObjectIds held_anyway;  // Blobs that the push itself is about to put on the branch.
  bool afresh = false;    // Plan for a branch that holds nothing.
};

// Fetches the bases that are missing on both sides, and adds their parts to `needs`.
Result<Plan> MakePlan(VersionStore& store, Remote& remote, NeededBlobs& needs,
                      const PlanRequest& request);

// Says what discarded content the plan publishes, or fails if the settings forbid that.
Status AnnounceDiscarded(const VersionStore& store, const NeededBlobs& needs, const Plan& plan);

// Adds the plan's blobs to the branch, in pushes that the host accepts, also while others are
// adding to it. The branch takes over from the tag that stood in for it, which is left in place.
Status CarryOut(VersionStore& store, Remote& remote, const Plan& plan);

// Deletes that tag, if the branch has taken over from it. If it stays, no harm is done.
void RetireFirstBases(Remote& remote);

// Replaces the branch by one that holds only the plan's blobs.
Status Rebuild(VersionStore& store, Remote& remote, const Plan& plan);

}  // namespace docex
