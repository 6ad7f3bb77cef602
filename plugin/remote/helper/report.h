// What the remote helper tells people.
#pragma once

#include "plugin/link/delivery/delivery.h"
#include "plugin/remote/helper/options.h"
#include "plugin/remote/pack/packer.h"

namespace docex::remote {

// One line, if anything was delivered; under -v also one for each file. It names a saving only
// against the blobs that git would have sent whole.
void ReportDelivery(const link::Delivery& delivery, const WholeSizes& whole_sizes,
                    const HelperOptions& options);

// One line that says why docex stands aside.
void ReportPlainGit(std::string_view reason, const HelperOptions& options);

}  // namespace docex::remote
