// Opens the repository for a command.
#pragma once

#include "plugin/filter/store/version_store.h"

namespace docex {

// A command's body, given the repository that we were started in.
std::function<Status()> WithStore(std::function<Status(VersionStore&)> body);

}  // namespace docex
