// What one push asks of a remote's branch of bases.
#pragma once

#include "hooks/push_command.h"
#include "hooks/remote.h"
#include "plugin/filter/store/needs.h"

namespace docex {

struct PushNeeds {
  NeededBlobs needs;
  ObjectIds old_needs;  // Those of them that the remote's history needed before this push.
  ObjectIds new_needs;  // The versions that the remote lacks, and all that those need.
  std::string remark;   // Why there are more than the user may expect.
};

// The tips that `updates` push, other than those that hold bases.
ObjectIds PushedTips(const std::vector<RefUpdate>& updates);

// `remote` must be refreshed. This fetches what it has to look at.
Result<PushNeeds> SurveyPush(VersionStore& store, Remote& remote,
                             const std::vector<RefUpdate>& updates, const PushOptions& options);

}  // namespace docex
