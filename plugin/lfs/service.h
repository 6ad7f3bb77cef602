// The far end of Git LFS transfers. Each service opens with an empty message, once it has found the
// repository, and then serves one object after another until the client hangs up.
#pragma once

#include "plugin/link/link.h"

namespace docex::remote {

inline constexpr const char* kLfsUploadService = "lfs-upload";
inline constexpr const char* kLfsDownloadService = "lfs-download";

// The client offers each object.
Status ServeLfsUpload(Link& link, const std::string& path);
// The client sends an object's id. The answer is one byte, 1 if the offer follows and 0 if not.
Status ServeLfsDownload(Link& link, const std::string& path);

}  // namespace docex::remote
