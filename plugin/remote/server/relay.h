// Joining one of git's services to a link.
#pragma once

#include "plugin/io/process.h"
#include "plugin/link/link.h"

namespace docex::remote {

// Copies a service's output to the link's stream. Then closes the output, so that a service whose
// client is gone stops too.
void RelayOutput(Process& service, link::Link& link);

}  // namespace docex::remote
