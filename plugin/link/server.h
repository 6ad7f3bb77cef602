// The server's end of a link.
#pragma once

#include "plugin/link/link.h"

namespace docex::link {

// Greets the client on standard input and output, and runs `service`. Its error goes to the client.
Status Serve(const std::function<Status(Link&)>& service);

}  // namespace docex::link
