// The thorough look at a remote that `push` and `fsck --remote` take.
#pragma once

#include "hooks/remote.h"
#include "hooks/survey/survey.h"

namespace docex {

// For a remote's name or a URL: one for each URL that a push would go to.
Result<std::vector<Remote>> PushTargets(Repository& repository, const std::string& name);

// Downloads the remote's history, and warns if this clone cannot see all of it.
Status DownloadRemote(VersionStore& store, Remote& remote);

// What the remote's branch of bases must hold for all of its branches and tags, and for `more`: by
// the rule, or all that they need.
Result<Survey> SurveyRemote(VersionStore& store, const Remote& remote, const ObjectIds& more,
                            bool all_needs);

}  // namespace docex
