// A binary arithmetic coder. It narrows an interval by each bit's chance, and sends a byte whenever
// both ends agree on it. The two directions have one interface, so the model is written once: each
// call takes the truth, which only the sender knows, and returns it at both ends.
#pragma once

#include <cstring>

#include "docex/wire.h"

namespace docex::tailored {

class Interval {
 public:
  uint32_t Middle(int chance) const { return low_ + (uint64_t{high_ - low_} * chance >> 16); }
  void Keep(bool bit, uint32_t middle) {
    low_ = bit ? low_ : middle + 1;
    high_ = bit ? middle : high_;
  }
  bool HasByte() const { return (low_ ^ high_) >> 24 == 0; }
  uint8_t top() const { return high_ >> 24; }
  void Shift() {
    low_ <<= 8;
    high_ = high_ << 8 | 255;
  }

 private:
  uint32_t low_ = 0;
  uint32_t high_ = ~uint32_t{0};
};

class BitEncoder {
 public:
  static constexpr bool kKnowsTruth = true;

  BitEncoder(Bytes& coded, Bytes& raw) : coded_(coded), raw_(raw) {}

  bool Code(bool bit, int chance) {
    interval_.Keep(bit, interval_.Middle(chance));
    for (; interval_.HasByte(); interval_.Shift()) coded_.push_back(interval_.top());
    return bit;
  }

  // Bytes that go past the coder.
  bool Raw(uint8_t* bytes, uint32_t size) {
    PutBytes(raw_, {bytes, size});
    return true;
  }

  // With zeros after it, this byte lies in the interval.
  void Finish() { coded_.push_back(interval_.top()); }

 private:
  Interval interval_;
  Bytes& coded_;
  Bytes& raw_;
};

class BitDecoder {
 public:
  static constexpr bool kKnowsTruth = false;

  BitDecoder(ByteView coded, ByteView raw) : coded_(coded), raw_(raw) {
    for (int i = 0; i < 4; ++i) ReadByte();
  }

  bool Code(bool /*unknown*/, int chance) {
    const uint32_t middle = interval_.Middle(chance);
    const bool bit = point_ <= middle;
    interval_.Keep(bit, middle);
    for (; interval_.HasByte(); interval_.Shift()) ReadByte();
    return bit;
  }

  // False if too few are left.
  bool Raw(uint8_t* bytes, uint32_t size) {
    if (size > raw_.size()) return false;
    std::memcpy(bytes, raw_.data(), size);
    raw_ = raw_.subspan(size);
    return true;
  }

 private:
  void ReadByte() {
    point_ = point_ << 8 | (read_ < coded_.size() ? coded_[read_] : 0);
    ++read_;
  }

  Interval interval_;
  uint32_t point_ = 0;
  size_t read_ = 0;
  ByteView coded_;
  ByteView raw_;
};

}  // namespace docex::tailored
