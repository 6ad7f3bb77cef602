// A transfer asks where its part was last found. If that fails it goes back, step by step, to the
// address that the user gave. Only when no address works does it pause, and count a failure.
#include "plugin/web/transfer.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/web/addresses.h"
#include "plugin/web/content_range.h"

namespace docex {
namespace {

using Part = RangeSource::Part;

constexpr std::chrono::milliseconds kFirstPause(250);
constexpr std::chrono::seconds kLongestPause(30);
// A transfer that brought this much before it broke starts the count of failures anew, so a large
// file gets through a poor link, but a server that sends a byte at a time is given up.
constexpr uint64_t kRealProgress = uint64_t{1} << 20;

bool MayPass(const Reply& reply) {
  if (reply.failure) return reply.failure_may_pass;
  const long status = reply.head.status;
  // Gateways have codes of their own, and HTTP has a client take an unknown 5xx for 500.
  constexpr std::array kLasting = {501, 505, 506, 508, 510, 511};
  return status == 408 || status == 429 ||
         (status / 100 == 5 && std::ranges::count(kLasting, status) == 0);
}

std::string Cause(const Reply& reply) {
  return reply.failure.value_or(fmt::format("the server answered HTTP {}", reply.head.status));
}

std::chrono::milliseconds Pause(uint64_t failures, std::chrono::seconds asked) {
  const auto doubled = kFirstPause * (1 << std::min<uint64_t>(failures - 1, 16));
  return std::clamp<std::chrono::milliseconds>(doubled, std::clamp(asked, {}, kLongestPause),
                                               kLongestPause);
}

}  // namespace

std::string Site::HomeOf(Part part) const {
  if (part == Part::kPublished) return options.published_url;
  if (options.file_url) return *options.file_url;
  // After a redirect to a mirror or from "latest", the matching file lies at the new place. But an
  // address with a query is usually signed for that one object.
  const std::optional<std::string>& published = locations[static_cast<size_t>(Part::kPublished)];
  if (published && published->find('?') == std::string::npos) {
    if (auto moved = FileBeside(*published)) return *std::move(moved);
  }
  return FileBeside(options.published_url).value_or("");
}

Transfer::Transfer(HttpClient& client, Site& site, RangeSource::PartRange range, bool overlapping,
                   Sink out)
    : client_(client),
      site_(site),
      part_(range.part),
      next_(range.offset),
      end_(range.offset + std::min(range.size, UINT64_MAX - range.offset)),
      overlapping_(overlapping),
      out_(std::move(out)) {
  finished_ = next_ == end_;
  if (finished_) due_ = Clock::time_point::max();
}

void Transfer::Continue() {
  due_ = Clock::time_point::max();
  overlapping_ = overlapping_ && site_.takes_overlap;
  if (std::exchange(search_paused_, false)) return TryAnotherAddress();
  tried_.clear();
  asked_the_way_ = false;
  failed_.reset();
  Request(site_.location(part_).value_or(site_.HomeOf(part_)));
}

void Transfer::Request(const std::string& url) {
  tried_.insert(url);
  position_.reset();
  client_.Start(
      {url, next_, end_ - 1, site_.options.bypass_caches},
      [this](const ReplyHead& head, ByteView piece) { return Take(head, piece); },
      [this, start = next_](const Reply& reply) { OnReply(reply, next_ - start); });
}

bool Transfer::Take(const ReplyHead& head, ByteView piece) {
  if (!position_) position_ = Locate(head);
  if (!position_) return false;
  const uint64_t skipped = std::min<uint64_t>(piece.size(), next_ - std::min(next_, *position_));
  const uint64_t taken = std::min<uint64_t>(piece.size() - skipped, end_ - next_);
  if (taken > 0) status_ = out_(piece.subspan(skipped, taken));
  *position_ += piece.size();
  next_ += taken;
  return status_.ok() && *position_ <= end_;
}

// Where in the part a reply's body starts, if it is of use.
std::optional<uint64_t> Transfer::Locate(const ReplyHead& head) {
  if (head.status == ReplyHead::kWhole) {
    // Nothing far into such a published file is worth reading.
    if (part_ == Part::kPublished) site_.published_size = 0;
    if (next_ == 0 || site_.options.accept_ignored_ranges) return 0;
    site_.refused_ignored_range = true;
    Fail("the server ignores ranges");
    return std::nullopt;
  }
  const std::optional<ContentRange> range = ParseContentRange(head.content_range);
  if (!range || range->first > next_ || range->last < next_) {
    Fail("the server sent another range than the one asked for");
    return std::nullopt;
  }
  if (part_ == Part::kPublished) site_.published_size = range->total;
  end_ = std::min(end_, range->total.value_or(end_));
  return range->first;
}

void Transfer::OnReply(const Reply& reply, uint64_t gained) {
  if (!status_.ok()) return;
  const long status = reply.head.status;
  const bool part_ended =
      !reply.failure && (status == ReplyHead::kWhole || status == ReplyHead::kPastTheEnd);
  if (gained > 0) site_.location(part_) = reply.head.url;
  finished_ = next_ >= end_ || part_ended;
  if (finished_) return;
  if (gained == 0) {
    // Report what has the best chance to pass, and else what the part's own address said.
    if (!failed_ || (!MayPass(*failed_) && (MayPass(reply) || !asked_the_way_))) failed_ = reply;
    if (reply.head.retry_after.count() <= 0 || !NextAddress()) return TryAnotherAddress();
    // Another address may well lead to the server that has asked us to wait.
    if (overlapping_) site_.takes_overlap = false;
    search_paused_ = true;
    due_ = Clock::now() + Pause(1, reply.head.retry_after);
    return;
  }
  // A server may send less than was asked, and leave the rest for another request.
  if (!reply.failure) return Continue();
  if (gained >= kRealProgress) failures_ = 0;
  RetryOrFail(reply);
}

// A signed address expires, and a mirror goes down or lacks the file.
std::optional<std::string> Transfer::NextAddress() const {
  if (!tried_.contains(site_.HomeOf(part_))) return site_.HomeOf(part_);
  if (part_ != Part::kFile || site_.options.file_url) return std::nullopt;
  const std::string beside_first = FileBeside(site_.options.published_url).value_or("");
  return tried_.contains(beside_first) ? std::nullopt : std::optional(beside_first);
}

void Transfer::TryAnotherAddress() {
  const std::optional<std::string> next = NextAddress();
  if (!next) return RetryOrFail(failed_.value());
  return asked_the_way_ || next == site_.HomeOf(part_) ? Request(*next) : AskTheWay();
}

// The file's address came from the published file's redirect, which may lead elsewhere by now.
void Transfer::AskTheWay() {
  asked_the_way_ = true;
  client_.Start(
      {site_.options.published_url, 0, 0, true},
      [](const ReplyHead& head, ByteView /*piece*/) { return head.status == ReplyHead::kPartial; },
      [this](const Reply& reply) {
        if (reply.head.has_content()) site_.location(Part::kPublished) = reply.head.url;
        TryAnotherAddress();
      });
}

void Transfer::RetryOrFail(const Reply& reply) {
  if (overlapping_) {
    // The server may allow each client only one connection. That is no failure yet.
    site_.takes_overlap = false;
    due_ = Clock::now() + Pause(1, reply.head.retry_after);
  } else if (!MayPass(reply)) {
    Fail(Cause(reply));
  } else if (++failures_ > site_.options.retries) {
    Fail(Cause(reply) + (failures_ > 1 ? fmt::format(" (tried {} times)", failures_) : ""));
  } else {
    due_ = Clock::now() + Pause(failures_, reply.head.retry_after);
  }
}

void Transfer::Fail(const std::string& cause) {
  status_ = Error{Fault::kIo,
                  fmt::format("cannot fetch '{}': {}", WithoutSecrets(site_.HomeOf(part_)), cause)};
}

}  // namespace docex
