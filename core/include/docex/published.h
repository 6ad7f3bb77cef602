// The published file: made once from a file alone, it lets each receiver read only the ranges that
// it needs from a server that can do nothing but serve ranges.
#pragma once

#include <optional>

#include "docex/bytes.h"
#include "docex/digest.h"

namespace docex {

struct PublishOptions {
  // The most bytes to write; by default 20% of the file, and at least 256.
  std::optional<uint64_t> budget;
  Progress progress;
};

// Writes the published file for `file` to `out`. It holds a compressed copy of `file` too, if that
// fits the budget.
Status Publish(ByteView file, const PublishOptions& options, const Sink& out);

// Where Pull reads from. Each range is taken to cost one request. Only Read is required; the rest
// makes Pull quicker over a long link.
class RangeSource {
 public:
  enum class Part { kPublished, kFile };

  struct PartRange {
    Part part = Part::kFile;
    uint64_t offset = 0;
    uint64_t size = 0;
  };
  // Takes the next piece of the range that has this index in a list.
  using RangeSink = std::function<Status(size_t, ByteView)>;

  // What a source has learnt from its reads so far.
  struct Observations {
    // The bytes that the link could carry while it waits for one round trip.
    uint64_t round_trip_cost = 0;
    // How many of ReadRanges' requests share one round trip.
    uint64_t overlap = 1;
    // Spares a request to find out whether there is a compressed copy.
    std::optional<uint64_t> published_size;
  };

  virtual ~RangeSource() = default;
  // Writes `size` bytes from `offset` of `part` to `out`; fewer only if `part` ends first.
  virtual Status Read(Part part, uint64_t offset, uint64_t size, const Sink& out) = 0;
  // Reads each of `ranges` as Read does. The requests may overlap, but `out` gets them in order.
  virtual Status ReadRanges(std::span<const PartRange> ranges, const RangeSink& out);
  virtual Observations Observed() const { return {}; }
};

struct PullOptions {
  // Refuse, before reading more than the header, unless the published file promises this digest.
  std::optional<Digest> digest;
  // What a request costs beyond its content and the source's round trip, in bytes. Ranges closer
  // than this are read as one.
  uint64_t request_cost = 400;
  // Is told the file's size before more than the header is read, and may refuse it. May be empty.
  std::function<Status(uint64_t)> admit;
  Progress progress;
  // Is told the file's digest, before `admit`, and returns what an interrupted Pull of that file
  // had written. Pull's output then gets only the rest; the digest covers both. May be empty.
  std::function<Result<ByteView>(const Digest&)> resume = nullptr;
  // False reads missing bytes only from the file itself, for when the copy may be damaged.
  bool use_compressed_copy = true;
};

// Writes the file to `out`, taking what it can from `old`, which may be empty. What `out` got is
// the file only if this succeeds, since the digest is checked last. kCorrupt means that the parts
// read do not belong together, as when one was replaced meanwhile; kUsage, that the digest is not
// the one asked for.
Status Pull(ByteView old, RangeSource& source, const PullOptions& options, const Sink& out);

}  // namespace docex
