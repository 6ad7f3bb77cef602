// The seven bytes with which each end of a link opens, and by which they agree on a version.
#pragma once

#include "plugin/io/stream.h"

namespace docex::link {

Bytes Greeting();

// Returns false if the peer hung up instead, and kUnknownVersion if it is not docex, or shares no
// version of the protocol with us.
Result<bool> ReadGreeting(StreamReader& in);
// For a peer that sent something else first: whether a greeting comes soon after. Reads to the end
// of the input if need be.
bool GreetingFollows(StreamReader& in);

}  // namespace docex::link
