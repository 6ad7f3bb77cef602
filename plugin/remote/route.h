// What git's configuration and environment say about reaching a remote.
#pragma once

#include "plugin/git/config.h"
#include "plugin/link/connection.h"

namespace docex::remote {

// Before a URL, it makes git use the remote helper.
inline constexpr std::string_view kHelperPrefix = "docex::";

// Refuses a kind of URL that git's protocol.allow settings would refuse without the prefix.
Result<link::Route> RouteTo(const GitConfig& config, const std::string& url);

// The version of git's protocol to fetch with.
int GitProtocol(const GitConfig& config);

}  // namespace docex::remote
