#include "plugin/web/web_source.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <thread>

#include "plugin/web/addresses.h"
#include "plugin/web/content_range.h"

namespace docex {
namespace {

constexpr long kWhole = 200;
constexpr long kPartial = 206;
constexpr long kPastTheEnd = 416;

constexpr std::chrono::milliseconds kFirstPause(250);
constexpr std::chrono::milliseconds kLongestPause(30'000);
// A transfer that brought this much before it broke starts the count of failures anew, so a large
// file gets through a poor link, but a server that sends a byte at a time is given up.
constexpr uint64_t kRealProgress = uint64_t{1} << 20;

bool HasContent(long status) { return status == kWhole || status == kPartial; }

bool MayPass(const Reply& reply) {
  constexpr std::array kBusy = {408, 429, 500, 502, 503, 504};
  if (reply.failure) return reply.failure_may_pass;
  return std::ranges::count(kBusy, reply.head.status) > 0;
}

std::string Cause(const Reply& reply) {
  return reply.failure.value_or(fmt::format("the server answered HTTP {}", reply.head.status));
}

void Pause(uint64_t failures, std::chrono::seconds asked) {
  const auto doubled = kFirstPause * (1 << std::min<uint64_t>(failures - 1, 16));
  const auto longest = std::chrono::duration_cast<std::chrono::seconds>(kLongestPause);
  std::this_thread::sleep_for(
      std::clamp<std::chrono::milliseconds>(doubled, std::clamp(asked, {}, longest), longest));
}

}  // namespace

// One read, over as many replies as it takes. Passes on each wanted byte once, and no other.
class WebSource::Transfer {
 public:
  Transfer(uint64_t offset, uint64_t size, const Sink& out, bool accept_ignored_range)
      : next_(offset),
        end_(offset + std::min(size, UINT64_MAX - offset)),
        out_(out),
        accept_ignored_range_(accept_ignored_range) {}

  Reply Continue(HttpClient& client, const std::string& url, bool bypass_caches) {
    position_.reset();
    Reply reply = client.Get({url, next_, end_ - 1, bypass_caches},
                             [this](const ReplyHead& head, ByteView piece) {
                               return HasContent(head.status) && Take(head, piece);
                             });
    const long status = reply.head.status;
    if (!reply.failure && (status == kWhole || status == kPastTheEnd)) end_ = next_;
    return reply;
  }

  uint64_t next() const { return next_; }
  bool finished() const { return next_ >= end_; }
  // The sink's error, which is final.
  const Status& written() const { return written_; }
  // What was wrong with a reply, which is final too.
  const std::optional<std::string>& complaint() const { return complaint_; }
  bool range_ignored() const { return range_ignored_; }

 private:
  bool Take(const ReplyHead& head, ByteView piece) {
    if (!position_) position_ = Locate(head);
    if (!position_) return false;
    const uint64_t skipped = std::min<uint64_t>(piece.size(), next_ - std::min(next_, *position_));
    const uint64_t taken = std::min<uint64_t>(piece.size() - skipped, end_ - next_);
    if (taken > 0) written_ = out_(piece.subspan(skipped, taken));
    *position_ += piece.size();
    next_ += taken;
    return written_.ok() && *position_ <= end_;
  }

  // Where in the part a reply's body starts, if it is of use.
  std::optional<uint64_t> Locate(const ReplyHead& head) {
    if (head.status == kWhole) {
      range_ignored_ = next_ > 0 && !accept_ignored_range_;
      if (!range_ignored_) return 0;
      complaint_ = "the server ignores ranges";
      return std::nullopt;
    }
    const std::optional<ContentRange> range = ParseContentRange(head.content_range);
    if (!range || range->first > next_ || range->last < next_) {
      complaint_ = "the server sent another range than the one asked for";
      return std::nullopt;
    }
    end_ = std::min(end_, range->total.value_or(end_));
    return range->first;
  }

  uint64_t next_;
  uint64_t end_;
  const Sink& out_;
  bool accept_ignored_range_;
  std::optional<uint64_t> position_;  // In the part, of the next byte of the current reply.
  Status written_;
  std::optional<std::string> complaint_;
  bool range_ignored_ = false;
};

WebSource::WebSource(HttpClient& client, WebSourceOptions options)
    : client_(client), options_(std::move(options)) {}

Status WebSource::Read(Part part, uint64_t offset, uint64_t size, const Sink& out) {
  const auto fail = [&](const std::string& cause) {
    return Error{Fault::kIo,
                 fmt::format("cannot fetch '{}': {}", WithoutSecrets(HomeOf(part)), cause)};
  };
  Transfer transfer(offset, size, out, options_.accept_ignored_ranges);
  uint64_t failures = 0;
  while (!transfer.finished()) {
    const uint64_t start = transfer.next();
    const Reply reply = Request(part, transfer);
    DOCEX_TRY(transfer.written());
    refused_ignored_range_ = transfer.range_ignored();
    if (transfer.complaint()) return fail(*transfer.complaint());
    const uint64_t gained = transfer.next() - start;
    // A server may send less than was asked, and leave the rest for another request.
    if (transfer.finished() || (!reply.failure && gained > 0)) continue;
    if (!MayPass(reply)) return fail(Cause(reply));
    failures = gained >= kRealProgress ? 1 : failures + 1;
    if (failures > options_.retries) {
      return fail(Cause(reply) + (failures > 1 ? fmt::format(" (tried {} times)", failures) : ""));
    }
    Pause(failures, reply.head.retry_after);
  }
  return {};
}

std::string WebSource::HomeOf(Part part) const {
  if (part == Part::kPublished) return options_.published_url;
  if (options_.file_url) return *options_.file_url;
  // After a redirect to a mirror or from "latest", the matching file lies at the new place. But an
  // address with a query is usually signed for that one object.
  if (published_location_ && published_location_->find('?') == std::string::npos) {
    if (auto moved = FileBeside(*published_location_)) return *std::move(moved);
  }
  return FileBeside(options_.published_url).value_or("");
}

Reply WebSource::Request(Part part, Transfer& transfer) {
  auto& location = part == Part::kPublished ? published_location_ : file_location_;
  const std::string home = HomeOf(part);
  const std::string url = location.value_or(home);
  Reply reply = transfer.Continue(client_, url, options_.bypass_caches);
  // A signed address expires, and a mirror goes down: ask the way again.
  if (url != home && !HasContent(reply.head.status) && !transfer.finished()) {
    location.reset();
    reply = transfer.Continue(client_, home, options_.bypass_caches);
  }
  if (HasContent(reply.head.status)) location = reply.head.url;
  return reply;
}

}  // namespace docex
