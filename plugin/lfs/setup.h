// Making docex the transfer agent of a remote, in the repository's own configuration.
#pragma once

#include <string>
#include <vector>

#include "docex/result.h"

namespace docex::lfs {

// Refuses a remote that has no docex, or whose objects are configured to lie elsewhere. An empty
// name means the only remote, or else "origin". Returns the remote's name.
Result<std::string> Enable(std::string remote);

// An empty name means every remote. Returns those for which it was enabled.
Result<std::vector<std::string>> Disable(const std::string& remote);

}  // namespace docex::lfs
