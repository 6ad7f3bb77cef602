// One run of the remote helper (gitremote-helpers).
#pragma once

#include <string>

#include "docex/result.h"

namespace docex::remote {

// Answers git's commands on standard input and output. `url` comes without "docex::".
Status RunHelper(const std::string& remote, const std::string& url);

}  // namespace docex::remote
