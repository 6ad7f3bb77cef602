// What the model's parts share: hashed tables, their sizes, and the prices of its steps.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "core/base/large_buffer.h"

namespace docex::tailored {

// The work that each step counts for, which is about its time in nanoseconds.
struct Price {
  static constexpr uint64_t kStart = 1 << 17;
  static constexpr uint64_t kTableBytesPerUnit = 8;
  static constexpr uint64_t kStride = 12;
  static constexpr uint64_t kFlag = 32;
  static constexpr uint64_t kMixedFlag = 128;
  static constexpr uint64_t kSpelledByte = 1536;
  static constexpr uint64_t kStudiedByte = 96;
  static constexpr uint64_t kIndexedPlace = 8;
};

// Its high bits are the good ones. Another `kind` gives another hash.
inline uint32_t HashOf(uint64_t value, uint64_t kind) {
  return (value + (kind << 56) + 1) * 0x9e3779b97f4a7c15 >> 32;
}

inline int Width(uint32_t value) { return std::bit_width(value); }

// 2^bits entries that start as zero bytes, chosen by the high bits of a hash.
template <typename Entry>
class HashedTable {
 public:
  HashedTable(int bits, uint64_t& work)
      : memory_(sizeof(Entry) << bits),
        entries_(static_cast<Entry*>(memory_.data())),
        shift_(32 - bits) {
    work += (sizeof(Entry) << bits) / Price::kTableBytesPerUnit;
  }

  Entry& operator[](uint32_t hash) { return entries_[hash >> shift_]; }
  // The other entry of the same pair.
  Entry& Partner(uint32_t hash) { return entries_[hash >> shift_ ^ 1]; }
  void Prefetch(uint32_t hash) const { __builtin_prefetch(&entries_[hash >> shift_]); }

 private:
  ZeroedMemory memory_;
  Entry* entries_;
  int shift_;
};

// Hands out the pages of the view, each once, nearest to a place first. So the model reads old
// bytes only where, and only as fast as, new bytes call for them.
class Pages {
 public:
  Pages(uint32_t view_end, int bits, uint32_t radius)
      : taken_((view_end >> bits) + 1), bits_(bits), radius_(radius) {}

  // The first place of an untaken page at most `radius` pages away, or -1.
  int64_t TakeNear(uint32_t place) {
    const uint32_t centre = place >> bits_;
    if (centre != centre_) step_ = 0;
    centre_ = centre;
    for (; step_ <= 2 * radius_; ++step_) {
      // The centre, the page after it, the one before, and so on.
      const uint32_t page = step_ % 2 != 0 ? centre + (step_ + 1) / 2 : centre - step_ / 2;
      if (page >= taken_.size() || taken_[page] != 0) continue;
      taken_[page] = 1;
      return int64_t{page} << bits_;
    }
    return -1;
  }

  uint32_t size() const { return 1U << bits_; }

 private:
  std::vector<uint8_t> taken_;
  int bits_;
  uint32_t radius_;
  uint32_t centre_ = 0;
  uint32_t step_ = 0;
};

}  // namespace docex::tailored
