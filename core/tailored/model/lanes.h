// The model's inner loops, which work on 16 or 32 values at a time. PortableLanes defines them, and
// each other kind of processor's must give the very same numbers.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace docex::tailored {

template <typename Word>
Word Load(const uint8_t* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// The inputs of a mixer, its weights in 16384ths, or a slot.
struct alignas(32) Row {
  std::array<int16_t, 16> at;
};

// A *slot* predicts four bits in one context. Its entry 0 tells contexts apart, and entry n counts
// the bit that follows the bits of n after its leading 1. A count is the probability less a half in
// 12 bits, then the bits seen in 4, which choose among these rates, in 256ths.
inline constexpr std::array<uint8_t, 16> kSlotRates = {170, 102, 73, 57, 47, 39, 34, 30,
                                                       27,  24,  22, 20, 16, 13, 10, 8};

// The eight newest places with one hash, newest first.
struct alignas(32) Bucket {
  std::array<uint32_t, 8> places;
};

struct PortableLanes {
  // Bit 31 says whether the bytes just before `a` and `b` agree, and so on back.
  static uint32_t Agreement(const uint8_t* a, const uint8_t* b) {
    uint32_t bits = 0;
    for (int i = 0; i < 32; i += 8) {
      bits |= ZeroBytes(Load<uint64_t>(a - 32 + i) ^ Load<uint64_t>(b - 32 + i)) << i;
    }
    return bits;
  }

  // Bit i says whether from[i] is `byte`.
  static uint32_t Occurrences(const uint8_t* from, uint8_t byte) {
    uint32_t bits = 0;
    for (int i = 0; i < 32; i += 8) {
      bits |= ZeroBytes(Load<uint64_t>(from + i) ^ byte * 0x0101010101010101U) << i;
    }
    return bits;
  }

  static void Push(Bucket& bucket, uint32_t place) {
    std::shift_right(bucket.places.begin(), bucket.places.end(), 1);
    bucket.places[0] = place;
  }

  // A logit: the inputs times the sum of three sets of weights.
  static int Mix(const Row& inputs, const Row& a, const Row& b, const Row& c) {
    int sum = 0;
    for (int i = 0; i < 16; ++i) sum += inputs.at[i] * Add(Add(a.at[i], b.at[i]), c.at[i]);
    return sum >> 14;
  }

  static void Train(const Row& inputs, int16_t error, Row& a, Row& b, Row& c) {
    Row step;
    for (int i = 0; i < 16; ++i) step.at[i] = (inputs.at[i] * error + (1 << 14)) >> 15;
    for (Row* weights : {&a, &b, &c}) {
      for (int i = 0; i < 16; ++i) weights->at[i] = Add(weights->at[i], step.at[i]);
    }
  }

  static void Learn(Row& slot, int nibble) {
    for (int bit = 3; bit >= 0; --bit) {
      int16_t& count = slot.at[(16 + nibble) >> (bit + 1)];
      const int seen = count & 15;
      const int value = count - seen;
      const int half_way = ((nibble >> bit & 1) != 0 ? 16376 : -16384) - (value >> 1);
      const int moved = value + (half_way * kSlotRates[seen] >> 9) * 4 + 8;
      count = (moved & ~15) | std::min(seen + 1, 15);
    }
  }

 private:
  static int16_t Add(int a, int b) { return std::clamp(a + b, -32768, 32767); }

  static uint32_t ZeroBytes(uint64_t word) {
    constexpr uint64_t kLow = 0x7f7f7f7f7f7f7f7f;
    const uint64_t marks = ~(((word & kLow) + kLow) | word | kLow);
    return (marks >> 7) * 0x0102040810204080 >> 56;
  }
};

}  // namespace docex::tailored
