// Brings a remote's branch of bases up to what a history needs.
#pragma once

#include "hooks/remote.h"
#include "hooks/survey.h"

namespace docex {

struct Plan {
  ObjectIds send;          // Needed, at hand, and not on the branch.
  BlobPaths likely_there;  // Those of them that the remote has in another history.
  ObjectIds discarded;     // Those of them that are bases, and neither there nor pushed.
  ObjectIds missing;       // Needed, and to be had nowhere.
};

// `held` is what counts as being on the branch. `pushed` are the tips about to be pushed.
Result<Plan> MakePlan(Store& store, const Remote& remote, Survey& survey, const ObjectIds& held,
                      const ObjectIds& pushed);

// A line for each of `blobs`, up to a screenful, with a file that needs it.
std::string ListNeeds(const Survey& survey, const ObjectIds& blobs);

// Says what discarded content the plan publishes, or fails if the settings forbid that.
Status AnnounceDiscarded(const Store& store, const Survey& survey, const Plan& plan);

// Adds what the plan sends to the branch, also when others are adding to it.
Status CarryOut(Store& store, Remote& remote, Plan plan);

}  // namespace docex
