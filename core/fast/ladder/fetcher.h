// A pull's way to the server: it prices reads before they are made, and makes them.
//
// A *hole* is a range of the new file that the receiver lacks. Its bytes can come from the file
// itself, or from frames of the compressed copy; the fetcher takes whichever is cheaper. Prices are
// in bytes. A request costs its headers, and a round trip costs what the link could have carried
// meanwhile, so that one number weighs bytes against time.
#pragma once

#include <deque>

#include "core/fast/ladder/compressed_copy.h"
#include "core/fast/ladder/ladder.h"
#include "docex/published.h"

namespace docex::fast {

// The error for parts that contradict each other.
Error Mismatched();

struct Price {
  uint64_t bytes = 0;    // On the wire, with the requests' headers.
  uint64_t waiting = 0;  // For round trips.

  uint64_t total() const { return bytes + waiting; }
  Price operator+(const Price& other) const {
    return {bytes + other.bytes, waiting + other.waiting};
  }
};

class Fetcher {
 public:
  Fetcher(RangeSource& source, uint64_t request_cost)
      : source_(source), request_cost_(request_cost) {}

  uint64_t request_cost() const { return request_cost_; }
  uint64_t round_trip_cost() const { return source_.Observed().round_trip_cost; }
  // What one more request adds to many that overlap. Holes closer than this are read as one.
  uint64_t MarginalRequestCost() const;
  // The price of so many requests made together, which bring `bytes` in all.
  Price PriceOf(uint64_t requests, uint64_t bytes) const;
  // The price of all reads so far.
  Price spent() const { return spent_; }

  // Reads and keeps `range` of the published file, or as much as there is.
  Result<ByteView> Load(Range range);
  // `range` of the published file, if it has been loaded.
  std::optional<ByteView> Loaded(Range range) const;

  // Lets holes come from a compressed copy behind `ladder`'s tables, if there is one. `ladder` must
  // outlive this.
  void AllowCopy(const Ladder& ladder);
  // Nothing if there is no copy, or none that we know of yet.
  std::optional<uint64_t> copy_size() const;
  // Whether to call ReadIndex before reading so much more, since we do not know if there is a copy.
  bool ShouldLookForCopy(uint64_t bytes_to_read) const;
  Status ReadIndex();

  // What ReadHoles would cost.
  Price PriceOf(std::span<const Range> holes) const { return Cheapest(holes).price; }
  // Writes sorted `holes` of the file, one after the other.
  Status ReadHoles(std::span<const Range> holes, const Sink& out);

 private:
  // One request, by the range of the file that it yields.
  struct Request {
    Range yield;
    bool compressed = false;
  };
  struct Plan {
    std::vector<Request> requests;
    Price price;
  };

  void AddPlain(std::vector<Request>& requests, Range hole) const;
  std::vector<Request> FrameByFrame(std::span<const Range> holes) const;
  RangeSource::PartRange RangeOf(const Request& request) const;
  Plan Priced(std::vector<Request> requests) const;
  Plan Cheapest(std::span<const Range> holes) const;

  RangeSource& source_;
  uint64_t request_cost_;
  Price spent_;
  std::deque<std::pair<uint64_t, Bytes>> loaded_;
  // Set while there may be a copy whose index has not been read. `copy_` is an estimate until then.
  const Ladder* unexplored_ = nullptr;
  std::optional<CopyIndex> copy_;
};

}  // namespace docex::fast
