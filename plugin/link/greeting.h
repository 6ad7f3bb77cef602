// The seven bytes with which each end of a link opens, and by which they agree on a version.
#pragma once

#include "plugin/io/stream.h"

namespace docex::link {

Bytes Greeting();

// Returns the newest version of the protocol that both speak, or nothing if the peer hung up
// instead. Fails with kUnknownVersion if it is not docex, or shares no version with us.
Result<std::optional<int>> ReadGreeting(StreamReader& in);
// For a peer that sent something else first: whether a greeting comes soon after. Reads to the end
// of the input if need be.
bool GreetingFollows(StreamReader& in);

}  // namespace docex::link
