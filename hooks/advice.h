// What the hook tells the user about a push that is safe as it stands.
#pragma once

#include "hooks/survey/push_survey.h"

namespace docex {

// Warns of a pushed stored blob at a path without the filter. Nothing is lost by that, but a
// checkout would show the blob and not the file.
void WarnOfUntracked(VersionStore& store, const std::vector<RefUpdate>& updates,
                     const Census& unpublished);

// Names the pushed branches that a pull request would not carry whole into the project's trunk.
Status AdviseToSeal(VersionStore& store, const Remote& remote,
                    const std::vector<RefUpdate>& updates, const PushNeeds& push);

}  // namespace docex
