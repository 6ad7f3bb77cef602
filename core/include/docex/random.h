// Seeded numbers that are the same on every machine and in every release. The formats draw their
// hashes and tables from these, so they can never change. They are not fit for secrets.
#pragma once

#include <cstdint>

namespace docex {

// SplitMix64's output function: a bijection in which every input bit reaches every output bit.
constexpr uint64_t Mix(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// SplitMix64.
class Random {
 public:
  explicit constexpr Random(uint64_t seed) : state_(seed) {}

  constexpr uint64_t Next() { return Mix(state_ += 0x9e3779b97f4a7c15); }
  // In [0, bound).
  constexpr uint64_t Below(uint64_t bound) {
    return static_cast<uint64_t>((static_cast<__uint128_t>(Next()) * bound) >> 64);
  }

 private:
  uint64_t state_;
};

}  // namespace docex
