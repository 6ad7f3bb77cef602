// Unpacks members, and bounds the work that one file can cause.
#pragma once

#include "plugin/diff/archives.h"
#include "plugin/io/input.h"

namespace docex::diff {

struct Unpacked {
  enum class Outcome : uint8_t { kWhole, kUnreadable, kPastLimit, kNoRoom };

  Outcome outcome = Outcome::kWhole;
  ByteView content;  // Unless it is whole, the packed bytes, or past the limit nothing.
  ByteView after;    // What follows a gzip stream.
  Input holder;

  bool whole() const { return outcome == Outcome::kWhole; }
};

class Unpacker {
 public:
  explicit Unpacker(uint64_t file_size);

  Unpacked Unpack(const Member& member);
  // Counts other work, such as on a picture's pixels. False, and it counts nothing, past the limit.
  bool Spend(uint64_t bytes);

 private:
  Result<ByteView> Inflate(const Member& member, const Sink& out);

  uint64_t left_;
  uint64_t packed_left_;  // Members may overlap, so even reading them counts.
};

}  // namespace docex::diff
