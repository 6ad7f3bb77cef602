// Sizing a payload against the old files that receivers hold.
#pragma once

#include "docex/summary.h"

namespace docex::fast {

// The smallest payload that it finds for `options.against`, checked by decoding. With a tolerance,
// it also serves files that near to them. Nothing if the old files do not help.
std::optional<Bytes> Fit(ByteView file, const SummaryOptions& options,
                         const std::optional<Tolerance>& tolerance);

}  // namespace docex::fast
