// Makes the pack of a push as `git push` does, less some blobs.
#pragma once

#include "plugin/remote/advertisement.h"
#include "plugin/remote/helper/options.h"
#include "plugin/remote/push_request.h"
#include "plugin/remote/route.h"

namespace docex::remote {

struct PushSetup {
  std::string url;  // With "docex::".
  const GitConfig& config;
  const HelperOptions& options;
  uint64_t min_blob_size = 0;
};

// Writes what `request` needs and a receiver with `advertisement` lacks, but for `omitted`.
Status WritePushPack(const PushSetup& setup, const Advertisement& advertisement,
                     const PushRequest& request, const ObjectList& omitted, const Sink& out);

}  // namespace docex::remote
