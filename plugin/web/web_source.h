// Byte ranges of a published file and of its file, read from a static web server.
#pragma once

#include "docex/published.h"
#include "plugin/web/http_client.h"

namespace docex {

struct WebSourceOptions {
  std::string published_url;
  // By default the file lies beside the published file.
  std::optional<std::string> file_url;
  // How often to try again after failures in a row that may pass.
  uint64_t retries = 3;
  bool bypass_caches = false;
  // A server that ignores ranges sends everything before the range too. Unless that is accepted,
  // such a read fails.
  bool accept_ignored_ranges = false;
};

// Asks for single ranges, resumes a transfer that broke, and remembers where a redirect led.
// It does not notice a file being replaced: ETags differ between the servers behind one name, so
// only the digest can tell.
class WebSource : public RangeSource {
 public:
  // `client` must outlive the source.
  WebSource(HttpClient& client, WebSourceOptions options);

  Status Read(Part part, uint64_t offset, uint64_t size, const Sink& out) override;

  // Whether a read has failed because the server ignored its range.
  bool refused_ignored_range() const { return refused_ignored_range_; }

 private:
  class Transfer;

  std::string HomeOf(Part part) const;
  Reply Request(Part part, Transfer& transfer);

  HttpClient& client_;
  WebSourceOptions options_;
  // Where each part was last found.
  std::optional<std::string> published_location_;
  std::optional<std::string> file_location_;
  bool refused_ignored_range_ = false;
};

}  // namespace docex
