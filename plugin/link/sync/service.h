// The far end of `docex sync`.
#pragma once

#include "plugin/link/link.h"

namespace docex::link {

inline constexpr const char* kReceiveFileService = "receive-file";
inline constexpr const char* kSendFileService = "send-file";

Status ServeReceiveFile(Link& link, const std::string& path);
Status ServeSendFile(Link& link, const std::string& path);

}  // namespace docex::link
