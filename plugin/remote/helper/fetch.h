// The client's side of a fetch.
#pragma once

#include "plugin/link/link.h"
#include "plugin/remote/helper/options.h"
#include "plugin/remote/opening.h"

namespace docex::remote {

// Joins git, on standard input and output, to the far `git upload-pack` until that ends. Returns
// the first id that git asked for, if it did.
Result<std::string> RelayFetch(link::Link& link, const FetchOpening& opening, bool partial_clone,
                               const HelperOptions& options);

}  // namespace docex::remote
