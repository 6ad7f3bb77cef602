// Reads many ranges at once, and hands them on in order. The first unfinished range goes straight
// to the caller; those behind it wait in memory for their turn.
#include "plugin/web/web_source.h"

#include <algorithm>
#include <deque>

namespace docex {
namespace {

// As many connections as a browser opens, which every server is set up for.
constexpr uint64_t kConnections = 6;
// HTTP/2 carries them all on one connection. Servers allow at least 100.
constexpr uint64_t kStreams = 32;
// When round trips are free, fewer requests than this are not worth more connections.
constexpr size_t kLeastOverlappedNearby = 32;
// Bounds on what waits for its turn.
constexpr uint64_t kMostBytesAhead = uint64_t{16} << 20;
constexpr size_t kMostRangesAhead = 256;

class OrderedReader {
 public:
  OrderedReader(HttpClient& client, Site& site, std::span<const RangeSource::PartRange> ranges,
                uint64_t overlap, const RangeSource::RangeSink& out)
      : client_(client), site_(site), ranges_(ranges), overlap_(overlap), out_(out) {}
  OrderedReader(const OrderedReader&) = delete;
  ~OrderedReader() { client_.CancelAll(); }

  Status Run() {
    while (true) {
      for (const Transfer& transfer : transfers_) DOCEX_TRY(transfer.status());
      DOCEX_TRY(HandOnFinished());
      if (first_ == ranges_.size()) return {};
      DOCEX_TRY(client_.Run(StartRequests()));
    }
  }

 private:
  bool HasFreeSlot() const {
    return client_.requests_under_way() < (site_.takes_overlap ? overlap_ : 1);
  }

  // Whether the next range may be asked for before its turn.
  bool HasRoomAhead() const {
    const size_t next = first_ + transfers_.size();
    if (next == ranges_.size()) return false;
    if (transfers_.empty()) return true;
    if (!site_.takes_overlap || overlap_ == 1 || transfers_.size() > kMostRangesAhead) return false;
    uint64_t bytes = 0;
    for (size_t i = first_ + 1; i <= next; ++i) bytes += ranges_[i].size;
    return bytes <= kMostBytesAhead;
  }

  // Starts what can start, and returns how long it is until a transfer that pauses is due.
  std::chrono::milliseconds StartRequests() {
    std::chrono::milliseconds wait(1000);
    const auto now = Transfer::Clock::now();
    for (size_t i = 0; HasFreeSlot(); ++i) {
      if (i == transfers_.size()) {
        if (!HasRoomAhead()) break;
        AddTransfer();
      }
      Transfer& transfer = transfers_[i];
      if (transfer.due() <= now) {
        transfer.Continue();
      } else if (transfer.due() < now + wait) {
        wait = std::chrono::ceil<std::chrono::milliseconds>(transfer.due() - now);
      }
    }
    return transfers_.front().finished() ? std::chrono::milliseconds(0) : wait;
  }

  void AddTransfer() {
    const size_t index = first_ + transfers_.size();
    waiting_.emplace_back();
    transfers_.emplace_back(
        client_, site_, ranges_[index], overlap_ > 1, [=, this](ByteView piece) {
          return index == first_ ? out_(index, piece) : AppendTo(waiting_[index - first_])(piece);
        });
  }

  Status HandOnFinished() {
    while (!transfers_.empty() && transfers_.front().finished()) {
      transfers_.pop_front();
      waiting_.pop_front();
      ++first_;
      if (waiting_.empty() || waiting_.front().empty()) continue;
      DOCEX_TRY(out_(first_, std::exchange(waiting_.front(), {})));
    }
    return {};
  }

  HttpClient& client_;
  Site& site_;
  const std::span<const RangeSource::PartRange> ranges_;
  const uint64_t overlap_;
  const RangeSource::RangeSink& out_;
  // The ranges from `first_` on that have been asked for, and what has come of each.
  size_t first_ = 0;
  std::deque<Transfer> transfers_;
  std::deque<Bytes> waiting_;
};

}  // namespace

WebSource::WebSource(HttpClient& client, WebSourceOptions options)
    : client_(client), site_{.options = std::move(options)} {}

Status WebSource::Read(Part part, uint64_t offset, uint64_t size, const Sink& out) {
  const PartRange range{part, offset, size};
  return ReadRanges({&range, 1}, [&](size_t /*index*/, ByteView piece) { return out(piece); });
}

Status WebSource::ReadRanges(std::span<const PartRange> ranges, const RangeSink& out) {
  for (const PartRange& range : ranges) {
    if (range.part == Part::kPublished && range.offset > 0) read_past_header_ = true;
  }
  // Each of several ranges would bring everything before it again.
  if (ranges.size() > 1) site_.options.accept_ignored_ranges = false;
  const bool is_far = client_.meter().RoundTripCost() > 0;
  const bool overlap = ranges.size() >= (is_far ? 2 : kLeastOverlappedNearby);
  return OrderedReader(client_, site_, ranges, overlap ? Overlap() : 1, out).Run();
}

RangeSource::Observations WebSource::Observed() const {
  return {.round_trip_cost = site_.options.weigh_round_trips ? client_.meter().RoundTripCost() : 0,
          .overlap = Overlap(),
          .published_size = site_.published_size};
}

uint64_t WebSource::Overlap() const {
  if (!site_.takes_overlap) return 1;
  return client_.multiplexed() ? kStreams : kConnections;
}

}  // namespace docex
