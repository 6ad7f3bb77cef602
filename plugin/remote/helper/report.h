// What the remote helper tells people.
#pragma once

#include "plugin/link/delivery/delivery.h"
#include "plugin/remote/helper/options.h"

namespace docex::remote {

// One line, if anything was delivered; under -v also one for each file. `bytes_with_git` is as
// in Omission, and the only ground for naming a saving.
void ReportDelivery(const link::Delivery& delivery, uint64_t bytes_with_git,
                    const HelperOptions& options);

// One line that says why docex stands aside.
void ReportPlainGit(std::string_view reason, const HelperOptions& options);

}  // namespace docex::remote
