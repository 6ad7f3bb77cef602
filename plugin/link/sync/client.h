// Brings one file up to date by a live exchange. Local paths are as on a command line, where "-" is
// standard input or output.
#pragma once

#include "plugin/link/connection.h"
#include "plugin/link/sync/transfer.h"

namespace docex::link {

struct SyncReport : Transfer {
  uint64_t bytes_sent = 0;
  uint64_t bytes_received = 0;
};

struct SyncOptions {
  RequestCost request_cost;
  Progress progress;
};

Result<SyncReport> SyncTo(const std::string& source, const Route& destination,
                          const SyncOptions& options);
Result<SyncReport> SyncFrom(const Route& source, const std::string& destination,
                            const SyncOptions& options);
// Plays both ends in this process, and reports the bytes as the sender saw them.
Result<SyncReport> SyncHere(const std::string& source, const std::string& destination,
                            const SyncOptions& options);

}  // namespace docex::link
