// Brings one file up to date over a link, by a live exchange.
#pragma once

#include "plugin/link/connection.h"

namespace docex::link {

struct SyncReport {
  uint64_t file_size = 0;
  uint64_t bytes_sent = 0;
  uint64_t bytes_received = 0;
  int round_trips = 0;
};

// A destination is replaced atomically, and need not exist. If it is a folder, the file goes into
// it under the source's name.
Result<SyncReport> SyncTo(const std::string& source, const Route& destination,
                          const Progress& progress);
Result<SyncReport> SyncFrom(const Route& source, const std::string& destination,
                            const Progress& progress);

// The far ends of SyncTo and SyncFrom.
inline constexpr const char* kReceiveFileService = "receive-file";
inline constexpr const char* kSendFileService = "send-file";
Status ServeReceiveFile(Link& link, const std::string& path);
Status ServeSendFile(Link& link, const std::string& path);

}  // namespace docex::link
