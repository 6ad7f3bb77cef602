// The far end of Git LFS transfers. Each service opens with an empty message, once it has found the
// repository, and then serves one object after another until the client hangs up.
#pragma once

#include "plugin/link/link.h"

namespace docex::lfs {

inline constexpr const char* kUploadService = "lfs-upload";
inline constexpr const char* kDownloadService = "lfs-download";

// The client offers each object.
Status ServeUpload(link::Link& link, const std::string& path);
// The client sends an object's id. The answer is one byte, 1 if the offer follows and 0 if not.
Status ServeDownload(link::Link& link, const std::string& path);

}  // namespace docex::lfs
