// Turns a list of holes into requests, and their replies back into the holes' bytes.
#include "core/fast/ladder/fetcher.h"

#include "core/base/compression.h"

namespace docex {

Status RangeSource::ReadRanges(std::span<const PartRange> ranges, const RangeSink& out) {
  for (size_t i = 0; i < ranges.size(); ++i) {
    DOCEX_TRY(Read(ranges[i].part, ranges[i].offset, ranges[i].size,
                   [&](ByteView piece) { return out(i, piece); }));
  }
  return {};
}

namespace fast {
namespace {

using Part = RangeSource::Part;

// Reading the copy's index may gain nothing, so it waits until it adds little to a pull's cost.
constexpr uint64_t kLeastBytesForIndex = 16 << 10;

// Takes the replies to a list of requests, and passes on just the bytes of the holes.
class HolePicker {
 public:
  HolePicker(std::span<const Range> holes, const Sink& out) : holes_(holes), out_(out) {}

  bool finished() const { return holes_.empty(); }

  // The next reply yields the file from `position` on.
  void StartReply(uint64_t position) {
    position_ = position;
    frame_.clear();
  }

  Status TakePlain(ByteView bytes) {
    const Range range{position_, position_ + bytes.size()};
    position_ = range.end;
    while (!holes_.empty() && holes_[0].begin < range.end) {
      const uint64_t from = std::max(holes_[0].begin, passed_);
      // An earlier reply ended too soon.
      if (from < range.begin) return Mismatched();
      passed_ = std::min(holes_[0].end, range.end);
      if (passed_ > from) DOCEX_TRY(out_(bytes.subspan(from - range.begin, passed_ - from)));
      if (holes_[0].end > range.end) break;
      holes_ = holes_.subspan(1);
    }
    return {};
  }

  Status TakeCompressed(ByteView bytes, const CopyIndex& copy) {
    while (!bytes.empty()) {
      if (position_ >= copy.grid().file_size) return Mismatched();
      const uint64_t number = position_ >> copy.grid().level;
      const uint64_t size = copy.Place(number).size();
      const ByteView taken = bytes.first(std::min<uint64_t>(bytes.size(), size - frame_.size()));
      frame_.insert(frame_.end(), taken.begin(), taken.end());
      bytes = bytes.subspan(taken.size());
      if (frame_.size() < size) break;
      DOCEX_TRY(Decompress(frame_, copy.grid().Block(number).size(), {},
                           [this](ByteView plain) { return TakePlain(plain); }));
      frame_.clear();
    }
    return {};
  }

 private:
  std::span<const Range> holes_;
  const Sink& out_;
  uint64_t position_ = 0;  // In the file, of the next byte that arrives.
  uint64_t passed_ = 0;    // The holes are filled up to here.
  Bytes frame_;            // As much as has arrived of the current frame.
};

}  // namespace

Error Mismatched() { return {Fault::kCorrupt, "the file does not match its published file"}; }

uint64_t Fetcher::MarginalRequestCost() const {
  const RangeSource::Observations link = source_.Observed();
  return request_cost_ + link.round_trip_cost / std::max<uint64_t>(1, link.overlap);
}

Price Fetcher::PriceOf(uint64_t requests, uint64_t bytes) const {
  if (requests == 0) return {};
  return {.bytes = bytes + requests * request_cost_,
          .waiting = round_trip_cost() + (requests - 1) * (MarginalRequestCost() - request_cost_)};
}

Result<ByteView> Fetcher::Load(Range range) {
  Bytes bytes;
  DOCEX_TRY(source_.Read(Part::kPublished, range.begin, range.size(), AppendTo(bytes)));
  spent_ = spent_ + PriceOf(1, bytes.size());
  return ByteView(loaded_.emplace_back(range.begin, std::move(bytes)).second);
}

std::optional<ByteView> Fetcher::Loaded(Range range) const {
  for (const auto& [offset, bytes] : loaded_) {
    if (offset <= range.begin && range.end <= offset + bytes.size()) {
      return ByteView(bytes).subspan(range.begin - offset, range.size());
    }
  }
  return std::nullopt;
}

void Fetcher::AllowCopy(const Ladder& ladder) {
  const std::optional<uint64_t> published_size = source_.Observed().published_size;
  if (ladder.file_size == 0 || (published_size && *published_size <= ladder.Size())) return;
  unexplored_ = &ladder;
  if (published_size) {
    const uint64_t size = std::min(*published_size - ladder.Size(), ladder.file_size);
    copy_ = CopyIndex::Estimate({ladder.Size(), ladder.Size() + size}, ladder.file_size);
  }
}

std::optional<uint64_t> Fetcher::copy_size() const {
  return copy_ ? std::optional(copy_->frames_size()) : std::nullopt;
}

bool Fetcher::ShouldLookForCopy(uint64_t bytes_to_read) const {
  // With an estimate of the copy in hand, its index can wait until holes are read.
  return unexplored_ != nullptr && !copy_ && spent_.bytes + bytes_to_read > kLeastBytesForIndex;
}

Status Fetcher::ReadIndex() {
  const Ladder& ladder = *std::exchange(unexplored_, nullptr);
  const uint64_t offset = ladder.Size();
  Bytes bytes;
  DOCEX_TRY(source_.Read(Part::kPublished, offset, CopyIndex::MaxSize(ladder.file_size),
                         AppendTo(bytes)));
  spent_ = spent_ + PriceOf(1, bytes.size());
  copy_ = CopyIndex::Read(bytes, offset, ladder.file_size, ladder.digest);
  return {};
}

void Fetcher::AddPlain(std::vector<Request>& requests, Range hole) const {
  if (!requests.empty() && !requests.back().compressed &&
      hole.begin - requests.back().yield.end <= MarginalRequestCost()) {
    requests.back().yield.end = hole.end;
  } else {
    requests.push_back({hole});
  }
}

// Takes each frame that is smaller than the plain requests for the holes in it.
std::vector<Fetcher::Request> Fetcher::FrameByFrame(std::span<const Range> holes) const {
  const CopyIndex& copy = copy_.value();
  const uint64_t request_cost = MarginalRequestCost();
  std::vector<Request> requests;
  for (uint64_t number = 0; !holes.empty(); ++number) {
    number = std::max(number, holes[0].begin >> copy.grid().level);
    const Range block = copy.grid().Block(number);
    std::vector<Request> plain;
    while (!holes.empty() && holes[0].begin < block.end) {
      AddPlain(plain, {std::max(holes[0].begin, block.begin), std::min(holes[0].end, block.end)});
      if (holes[0].end > block.end) break;
      holes = holes.subspan(1);
    }
    uint64_t plain_cost = 0;
    for (const Request& request : plain) plain_cost += request.yield.size() + request_cost;
    const bool continues =
        !requests.empty() && requests.back().compressed && requests.back().yield.end == block.begin;
    if (plain_cost <= copy.Place(number).size() + (continues ? 0 : request_cost)) {
      for (const Request& request : plain) AddPlain(requests, request.yield);
    } else if (continues) {
      requests.back().yield.end = block.end;
    } else {
      requests.push_back({block, true});
    }
  }
  return requests;
}

RangeSource::PartRange Fetcher::RangeOf(const Request& request) const {
  if (!request.compressed) return {Part::kFile, request.yield.begin, request.yield.size()};
  const CopyIndex& copy = copy_.value();
  const uint64_t begin = copy.Place(request.yield.begin >> copy.grid().level).begin;
  const uint64_t end = copy.Place((request.yield.end - 1) >> copy.grid().level).end;
  return {Part::kPublished, begin, end - begin};
}

Fetcher::Plan Fetcher::Priced(std::vector<Request> requests) const {
  uint64_t bytes = 0;
  for (const Request& request : requests) bytes += RangeOf(request).size;
  const Price price = PriceOf(requests.size(), bytes);
  return {std::move(requests), price};
}

Fetcher::Plan Fetcher::Cheapest(std::span<const Range> holes) const {
  std::vector<Request> plain;
  for (const Range& hole : holes) AddPlain(plain, hole);
  Plan best = Priced(std::move(plain));
  if (!copy_ || holes.empty()) return best;
  // When requests are dear, one for all frames from the first hole to the last may beat both.
  const Grid& grid = copy_->grid();
  const Range all_frames{grid.Block(holes.front().begin >> grid.level).begin,
                         grid.Block((holes.back().end - 1) >> grid.level).end};
  for (const Plan& plan : {Priced(FrameByFrame(holes)), Priced({{all_frames, true}})}) {
    if (plan.price.total() < best.price.total()) best = plan;
  }
  return best;
}

Status Fetcher::ReadHoles(std::span<const Range> holes, const Sink& out) {
  if (holes.empty()) return {};
  Plan plan = Cheapest(holes);
  // Even if the estimate favours plain bytes, these holes may compress far better than the rest.
  const bool may_gain = plan.price.bytes > std::max(kLeastBytesForIndex, round_trip_cost());
  if (unexplored_ != nullptr &&
      (may_gain || std::ranges::any_of(plan.requests, &Request::compressed))) {
    DOCEX_TRY(ReadIndex());
    plan = Cheapest(holes);
  }
  spent_ = spent_ + plan.price;

  std::vector<RangeSource::PartRange> ranges;
  ranges.reserve(plan.requests.size());
  for (const Request& request : plan.requests) ranges.push_back(RangeOf(request));
  HolePicker picker(holes, out);
  std::optional<size_t> current;
  DOCEX_TRY(source_.ReadRanges(ranges, [&](size_t index, ByteView piece) {
    const Request& request = plan.requests[index];
    if (std::exchange(current, index) != index) picker.StartReply(request.yield.begin);
    return request.compressed ? picker.TakeCompressed(piece, copy_.value())
                              : picker.TakePlain(piece);
  }));
  return picker.finished() ? Status() : Mismatched();
}

}  // namespace fast
}  // namespace docex
