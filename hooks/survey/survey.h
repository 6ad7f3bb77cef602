// What a remote's branch of bases must hold, once a push has gone through.
#pragma once

#include "hooks/remote.h"
#include "hooks/survey/needs.h"

namespace docex {

struct Survey {
  NeededBlobs needs;
  // Those of them that the remote's history needed before this push.
  ObjectIds old_needs;
  // Those of them that only commits outside the trunk need. `git docex seal` removes such needs.
  NeededBlobs of_branches;
  ObjectIds trunk;  // Tips of the history that git keeps for good.
  BlobPaths newer;  // Blobs whose needs are unknown, since a later docex wrote them.
  // Whether `needs` include all that a rewrite drops from the trunk, just in case.
  bool keeps_dropped = false;
};

// The remote's ref for its main branch. Empty if it seems to have none.
Result<std::string> MainRefOf(const Remote& remote, const std::vector<RefUpdate>& updates);
// The same, but empty for a fork, whose main branch may be squashed like any other.
Result<std::string> TrunkRefOf(const Remote& remote, const std::vector<RefUpdate>& updates);

// Whether the push deletes the remote's trunk, or may drop commits from it.
Result<bool> RewritesTrunk(const Remote& remote, const std::vector<RefUpdate>& updates,
                           const PushOptions& options);

// Looks at the pushed refs only, and takes it that all was well before.
Result<Survey> SurveyPush(VersionStore& store, const Remote& remote,
                          const std::vector<RefUpdate>& updates);

// Looks at all of the remote's branches and tags that we have, as they will be after `updates`. It
// takes the history behind `trusted` to be well.
Result<Survey> SurveyRemote(VersionStore& store, const Remote& remote,
                            const std::vector<RefUpdate>& updates, const ObjectIds& trusted = {});

// SurveyRemote, for a push that rewrites the trunk. It first fetches what it needs to look at.
Result<Survey> SurveyRewrite(VersionStore& store, Remote& remote,
                             const std::vector<RefUpdate>& updates);

// For docex.keepBases=always: all that the push and the remote's history need, at risk or not.
Result<Survey> SurveyAllNeeds(VersionStore& store, const Remote& remote,
                              const std::vector<RefUpdate>& updates, const ObjectIds& trusted = {});

// The tips that `updates` push, other than those that hold bases.
ObjectIds PushedTips(const std::vector<RefUpdate>& updates);

// For docex.keepBases=always: a note that these tips were found to need these blobs. It spares
// reading a remote's history at every push.
struct Checked {
  ObjectIds tips;
  ObjectIds needs;
};

// Empty unless the remote still holds all of those blobs.
Result<Checked> ReadChecked(Remote& remote);
void WriteChecked(const Remote& remote, const Checked& checked);

}  // namespace docex
