// A whole pull from a web server, started again where that can help.
#pragma once

#include "plugin/io/output.h"
#include "plugin/web/web_source.h"

namespace docex {

struct DownloadOptions {
  HttpOptions http;
  WebSourceOptions source;
  PullOptions pull;
};

struct Downloaded {
  std::unique_ptr<Output> output;  // It holds the file, checked against the published digest.
  uint64_t file_size = 0;
  uint64_t resumed_size = 0;  // What an interrupted pull had already written.
  Traffic traffic;
  bool ranges_ignored = false;  // So the old file was of no use.
};

// `create_output` is called for each fresh start. The caller commits the last output. If the
// network fails after much has come, that output is left unfinished on the disk, for the next call
// to resume.
Result<Downloaded> Download(ByteView old, const DownloadOptions& options,
                            const std::function<Result<Output>()>& create_output);

}  // namespace docex
