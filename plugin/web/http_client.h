// One HTTP request at a time, on connections that stay open. The only user of libcurl.
#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "docex/bytes.h"

namespace docex {

struct HttpOptions {
  // How long to wait for a connection, and for a transfer that has stalled.
  std::chrono::seconds timeout{30};
  // Trust the certificates in this file instead of the system's.
  std::optional<std::string> ca_file;
};

struct Traffic {
  uint64_t requests = 0;
  uint64_t bytes = 0;  // In both directions, with the HTTP headers.
};

struct RangeRequest {
  std::string url;
  uint64_t first = 0;
  uint64_t last = 0;
  bool bypass_caches = false;
};

// The head of the last reply, after any redirects.
struct ReplyHead {
  long status = 0;  // 0 if none came.
  std::string url;
  std::string content_range;
  std::chrono::seconds retry_after{0};
};

struct Reply {
  ReplyHead head;
  // Why the transfer ended early, unless it was the caller who stopped it.
  std::optional<std::string> failure;
  // Whether that was the network's doing, so that another try may go better.
  bool failure_may_pass = false;
};

// Speaks http and https only, and follows no redirect from https to http. Takes proxies from the
// environment and passwords from ~/.netrc, as curl and git do.
class HttpClient {
 public:
  // Takes the next piece of a body, and returns whether to go on. Stopping costs the connection.
  using BodyReader = std::function<bool(const ReplyHead&, ByteView)>;

  static Result<HttpClient> Create(const HttpOptions& options);
  HttpClient(HttpClient&&) noexcept;
  ~HttpClient();

  Reply Get(const RangeRequest& request, const BodyReader& read);
  Traffic traffic() const;

 private:
  class Session;
  explicit HttpClient(std::unique_ptr<Session> session);

  std::unique_ptr<Session> session_;
};

}  // namespace docex
