// The thorough look at a remote that `push` and `fsck --remote` take.
#pragma once

#include "hooks/remote.h"
#include "hooks/survey.h"

namespace docex {

// For a remote's name or a URL: one for each URL that a push would go to.
Result<std::vector<Remote>> PushTargets(Repository& repository, const std::string& name);

// Downloads the remote's history and adds what it needs to `survey`. Returns what its branch of
// bases holds, by looking and not by its list where this clone can.
Result<ObjectIds> SurveyRemote(Store& store, Remote& remote, Survey& survey);

}  // namespace docex
