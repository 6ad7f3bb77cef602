// What the remote helper tells people.
#pragma once

#include "plugin/link/delivery/delivery.h"
#include "plugin/remote/helper/options.h"

namespace docex::remote {

// One line with the bytes saved, if anything was delivered; under -v also one for each file.
void ReportDelivery(const link::Delivery& delivery, const HelperOptions& options);

// One line that says why docex stands aside.
void ReportPlainGit(std::string_view reason, const HelperOptions& options);

}  // namespace docex::remote
