// HTTP requests that may overlap, on connections that stay open. The only user of libcurl.
#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "docex/bytes.h"
#include "plugin/io/link_meter.h"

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
  static constexpr long kWhole = 200;
  static constexpr long kPartial = 206;
  static constexpr long kPastTheEnd = 416;

  long status = 0;  // 0 if none came.
  std::string url;  // With the request's password, if it is on the same server.
  std::string content_range;
  std::chrono::seconds retry_after{0};

  bool has_content() const { return status == kWhole || status == kPartial; }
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
  // Takes the next piece of a reply that has content, and returns whether to go on. Stopping may
  // cost the connection.
  using BodyReader = std::function<bool(const ReplyHead&, ByteView)>;
  using ReplyReader = std::function<void(const Reply&)>;

  static Result<HttpClient> Create(const HttpOptions& options);
  HttpClient(HttpClient&&) noexcept;
  ~HttpClient();

  // The readers are called from Run. `finish` may start another request.
  void Start(RangeRequest request, BodyReader read, ReplyReader finish);
  // Works on the requests under way, for at most `longest`. It may return sooner with none
  // finished.
  Status Run(std::chrono::milliseconds longest);
  // Drops the requests under way, without calling their readers.
  void CancelAll();

  size_t requests_under_way() const;
  // Whether the last reply came over a connection that carries many requests at once.
  bool multiplexed() const;
  const LinkMeter& meter() const;
  Traffic traffic() const;

 private:
  class Session;
  explicit HttpClient(std::unique_ptr<Session> session);

  std::unique_ptr<Session> session_;
};

}  // namespace docex
