// Fields of any width up to 64 bits, packed lowest bit first. Hashes seldom fill whole bytes, and a
// small summary is only a few hundred bits, so the formats are written in bits.
// docs/formats/summaries.md names the encodings: number(k) and rising(limit).
#pragma once

#include <algorithm>
#include <bit>
#include <optional>

#include "docex/bytes.h"

namespace docex {

constexpr uint64_t LowBits(int count) {
  return count >= 64 ? ~uint64_t{0} : (uint64_t{1} << count) - 1;
}

constexpr uint64_t DivideUp(uint64_t a, uint64_t b) { return a / b + (a % b != 0 ? 1 : 0); }

// The bits needed to write `value`; 0 for 0.
constexpr int BitWidth(uint64_t value) { return 64 - std::countl_zero(value); }

// The least n with 2^n >= value.
constexpr int CeilLog2(uint64_t value) { return value <= 1 ? 0 : BitWidth(value - 1); }

class BitWriter {
 public:
  // Appends the low `width` bits of `value`.
  void Put(uint64_t value, int width) {
    value &= LowBits(width);
    while (width > 0) {
      const int used = static_cast<int>(bits_ % 8);
      if (used == 0) bytes_.push_back(0);
      bytes_.back() |= static_cast<uint8_t>(value << used);
      const int taken = std::min(width, 8 - used);
      value >>= taken;
      width -= taken;
      bits_ += taken;
    }
  }

  void PutAll(std::span<const uint32_t> values, int width) {
    for (const uint32_t value : values) Put(value, width);
  }

  // Exp-Golomb code of order `order`: short for values below 2^order. `value` is below 2^62.
  void PutNumber(uint64_t value, int order = 0) {
    const uint64_t high = (value >> order) + 1;
    const int extra = BitWidth(high) - 1;
    Put(uint64_t{1} << extra, extra + 1);
    Put(high, extra);
    Put(value, order);
  }

  uint64_t bits() const { return bits_; }
  // Padded with zero bits.
  const Bytes& bytes() const { return bytes_; }

 private:
  Bytes bytes_;
  uint64_t bits_ = 0;
};

// Reads untrusted bits. A read past the end gives zero and turns ok() false for good.
class BitReader {
 public:
  explicit BitReader(ByteView bytes) : bytes_(bytes) {}

  uint64_t Get(int width) {
    if (static_cast<uint64_t>(width) > remaining()) return Fail();
    uint64_t value = 0;
    for (int have = 0; have < width;) {
      const int used = static_cast<int>(position_ % 8);
      const int taken = std::min(width - have, 8 - used);
      value |= ((bytes_[position_ / 8] >> used) & LowBits(taken)) << have;
      have += taken;
      position_ += taken;
    }
    return value;
  }

  // Empty if there are too few bits.
  std::vector<uint32_t> GetAll(uint64_t count, int width) {
    std::vector<uint32_t> values(Expect(count, width) ? count : 0);
    for (uint32_t& value : values) value = static_cast<uint32_t>(Get(width));
    return values;
  }

  uint64_t GetNumber(int order = 0) {
    int extra = 0;
    while (Get(1) == 0) {
      if (++extra + order > 62 || !ok_) return Fail();
    }
    const uint64_t high = ((uint64_t{1} << extra) | Get(extra)) - 1;
    return (high << order) | Get(order);
  }

  // Fails unless `count` fields of `width` bits are left. Call it before a count sizes anything.
  bool Expect(uint64_t count, uint64_t width) {
    if (width != 0 && count > remaining() / width) Fail();
    return ok_;
  }

  // Skips to the next whole byte, and takes everything from there.
  ByteView TakeRest() {
    const ByteView rest = bytes_.subspan(DivideUp(position_, 8));
    position_ = 8 * bytes_.size();
    return rest;
  }

  uint64_t remaining() const { return 8 * bytes_.size() - position_; }
  bool ok() const { return ok_; }

 private:
  uint64_t Fail() {
    ok_ = false;
    position_ = 8 * bytes_.size();
    return 0;
  }

  ByteView bytes_;
  uint64_t position_ = 0;
  bool ok_ = true;
};

// A list of numbers that rise strictly and stay below `limit` is written as its steps, in the code
// of this order, which suits their mean.
constexpr int RisingStepOrder(uint64_t count, uint64_t limit) {
  return std::max(0, BitWidth(limit / count) - 2);
}

inline void WriteRising(std::span<const uint64_t> numbers, uint64_t limit, BitWriter& writer) {
  writer.PutNumber(numbers.size());
  uint64_t least = 0;
  for (const uint64_t number : numbers) {
    writer.PutNumber(number - least, RisingStepOrder(numbers.size(), limit));
    least = number + 1;
  }
}

// Nothing if the bits run out or a number reaches `limit`.
inline std::optional<std::vector<uint64_t>> ReadRising(BitReader& reader, uint64_t limit) {
  const uint64_t count = reader.GetNumber();
  if (!reader.Expect(count, 1)) return std::nullopt;
  std::vector<uint64_t> numbers;
  for (uint64_t least = 0; numbers.size() < count; least = numbers.back() + 1) {
    numbers.push_back(least + reader.GetNumber(RisingStepOrder(count, limit)));
    if (numbers.back() >= limit || !reader.ok()) return std::nullopt;
  }
  return numbers;
}

}  // namespace docex
