// The reading of one range, over as many requests as it takes: servers send less than was asked,
// connections break, and the place that a redirect led to stops working.
#pragma once

#include <array>
#include <set>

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
  // Whether to tell Pull what a round trip costs.
  bool weigh_round_trips = true;
};

// What the transfers of one pull know of the server, and learn for each other.
struct Site {
  using Part = RangeSource::Part;

  WebSourceOptions options;
  std::array<std::optional<std::string>, 2> locations;  // Where each part was last found.
  std::optional<uint64_t> published_size;
  bool refused_ignored_range = false;
  bool takes_overlap = true;  // Until it fails while requests overlap.

  std::optional<std::string>& location(Part part) { return locations[static_cast<size_t>(part)]; }
  // Where to ask for `part` when it has not been found yet.
  std::string HomeOf(Part part) const;
};

// Passes on each byte of its range once, and no other.
class Transfer {
 public:
  using Clock = std::chrono::steady_clock;

  // `client` and `site` must outlive it. `overlapping` says that it may run beside others.
  Transfer(HttpClient& client, Site& site, RangeSource::PartRange range, bool overlapping,
           Sink out);
  Transfer(const Transfer&) = delete;

  // Starts the next request. The transfer must stay in place until that ends or is cancelled.
  void Continue();
  // When to call Continue; never while a request is under way, or after the end.
  Clock::time_point due() const { return due_; }
  bool finished() const { return finished_; }
  // A failure that is final: the server's, or the sink's.
  const Status& status() const { return status_; }

 private:
  void Request(const std::string& url);
  bool Take(const ReplyHead& head, ByteView piece);
  std::optional<uint64_t> Locate(const ReplyHead& head);
  void OnReply(const Reply& reply, uint64_t gained);
  std::optional<std::string> NextAddress() const;
  void TryAnotherAddress();
  void AskTheWay();
  void RetryOrFail(const Reply& reply);
  void Fail(const std::string& cause);

  HttpClient& client_;
  Site& site_;
  const RangeSource::Part part_;
  uint64_t next_;
  uint64_t end_;
  bool overlapping_;
  Sink out_;
  std::optional<uint64_t> position_;  // In the part, of the next byte of the current reply.
  // Since the last Continue: the addresses asked, and the failure to report if none works.
  std::set<std::string> tried_;
  bool asked_the_way_ = false;
  bool search_paused_ = false;  // Then Continue goes on to the next address.
  std::optional<Reply> failed_;
  uint64_t failures_ = 0;
  Clock::time_point due_;
  bool finished_ = false;
  Status status_;
};

}  // namespace docex
