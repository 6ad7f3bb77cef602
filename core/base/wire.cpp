// The byte-aligned integers of docex/wire.h, which headers and protocol messages use.
#include "docex/wire.h"

namespace docex {

void PutVarint(Bytes& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<uint8_t>(value | 0x80));
  out.push_back(static_cast<uint8_t>(value));
}

void PutFixed(Bytes& out, uint64_t value, int size) {
  for (int i = 0; i < size; ++i) out.push_back(static_cast<uint8_t>(value >> (8 * i)));
}

void PutBytes(Bytes& out, ByteView bytes) { out.insert(out.end(), bytes.begin(), bytes.end()); }

uint64_t ByteReader::Fixed(int size) {
  uint64_t value = 0;
  int shift = 0;
  for (const uint8_t byte : Take(size)) {
    value |= uint64_t{byte} << shift;
    shift += 8;
  }
  return value;
}

uint64_t ByteReader::Varint() {
  uint64_t value = 0;
  for (int shift = 0; shift < 64 && ok_; shift += 7) {
    const uint8_t byte = Byte();
    if (shift > 0 && (byte == 0 || (shift == 63 && byte > 1))) break;
    value |= uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return value;
  }
  Fail();
  return 0;
}

ByteView ByteReader::Take(uint64_t size) {
  if (size > rest_.size()) {
    Fail();
    return {};
  }
  const ByteView taken = rest_.first(size);
  rest_ = rest_.subspan(size);
  return taken;
}

void ByteReader::Fail() {
  ok_ = false;
  rest_ = {};
}

}  // namespace docex
