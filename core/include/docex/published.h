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

// Writes the published file for `file` to `out`.
Status Publish(ByteView file, const PublishOptions& options, const Sink& out);

// Where Pull reads from. Each call is taken to cost one request.
class RangeSource {
 public:
  enum class Part { kPublished, kFile };

  virtual ~RangeSource() = default;
  // Writes `size` bytes from `offset` of `part` to `out`; fewer only if `part` ends first.
  virtual Status Read(Part part, uint64_t offset, uint64_t size, const Sink& out) = 0;
};

struct PullOptions {
  // Refuse, before reading more than the header, unless the published file promises this digest.
  std::optional<Digest> digest;
  // What a request costs beyond its content, in bytes. Ranges closer than this are read as one.
  uint64_t request_cost = 400;
  // Is told the file's size before more than the header is read, and may refuse it. May be empty.
  std::function<Status(uint64_t)> admit;
  Progress progress;
};

// Writes the file to `out`, taking what it can from `old`, which may be empty. What `out` got is
// the file only if this succeeds, since the digest is checked last. kCorrupt means that the parts
// read do not belong together, as when one was replaced meanwhile; kUsage, that the digest is not
// the one asked for.
Status Pull(ByteView old, RangeSource& source, const PullOptions& options, const Sink& out);

}  // namespace docex
