// Runs the pre-push hook that was there before ours.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Runs the hook that the one at `hook` displaced, as git would have, and fails if that does.
Status RunDisplacedHook(const Repository& repository, const std::string& hook,
                        const std::vector<std::string>& arguments, std::string_view input);

}  // namespace docex
