// Reads ranges of the published file and of the file itself, in few requests.
#pragma once

#include <deque>

#include "core/fast/match/grid.h"
#include "docex/published.h"

namespace docex::fast {

// The error for parts that contradict each other.
Error Mismatched();

class Fetcher {
 public:
  Fetcher(RangeSource& source, uint64_t request_cost)
      : source_(source), request_cost_(request_cost) {}

  uint64_t request_cost() const { return request_cost_; }

  // Reads and keeps `range` of the published file, or as much as there is.
  Result<ByteView> Load(Range range);
  // `range` of the published file, if it has been loaded.
  std::optional<ByteView> Loaded(Range range) const;

  // What Copy would cost, in bytes.
  uint64_t CostOf(std::span<const Range> holes) const;
  // Writes sorted `holes` of the file, one after the other.
  Status Copy(std::span<const Range> holes, const Sink& out);

 private:
  std::vector<Range> Requests(std::span<const Range> holes) const;

  RangeSource& source_;
  uint64_t request_cost_;
  std::deque<std::pair<uint64_t, Bytes>> loaded_;
};

}  // namespace docex::fast
