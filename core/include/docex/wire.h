// The integer encodings that docex's formats and protocols share.
#pragma once

#include "docex/bytes.h"

namespace docex {

// Appends `value` in 7-bit groups, lowest first; the high bit of a byte says that more follow.
void PutVarint(Bytes& out, uint64_t value);
// Appends the low `size` bytes of `value`, lowest first.
void PutFixed(Bytes& out, uint64_t value, int size);
void PutBytes(Bytes& out, ByteView bytes);

// Reads untrusted bytes. A read past the end, or a varint in any but its shortest form, gives zero
// or nothing and turns ok() false for good, so that a parser can check once after several reads.
class ByteReader {
 public:
  explicit ByteReader(ByteView bytes) : rest_(bytes) {}

  uint8_t Byte() { return static_cast<uint8_t>(Fixed(1)); }
  uint64_t Fixed(int size);
  uint64_t Varint();
  ByteView Take(uint64_t size);
  ByteView TakeRest() { return Take(rest_.size()); }

  size_t remaining() const { return rest_.size(); }
  bool ok() const { return ok_; }
  // Whether every read succeeded and nothing is left.
  bool finished() const { return ok_ && rest_.empty(); }

 private:
  void Fail();

  ByteView rest_;
  bool ok_ = true;
};

}  // namespace docex
