// A whole pull from a web server, started again where that can help.
#pragma once

#include "plugin/web/web_source.h"

namespace docex {

struct DownloadOptions {
  HttpOptions http;
  WebSourceOptions source;
  PullOptions pull;
};

struct Downloaded {
  uint64_t file_size = 0;
  Traffic traffic;
  bool ranges_ignored = false;  // So the old file was of no use.
};

// Gives a sink for a new, empty output. What earlier sinks got is to be thrown away.
using OutputStarter = std::function<Result<Sink>()>;

// On success the last sink has got the file, checked against the published digest.
Result<Downloaded> Download(ByteView old, const DownloadOptions& options,
                            const OutputStarter& start_output);

}  // namespace docex
