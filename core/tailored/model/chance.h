// Probabilities in integers. A *chance* is the probability of a 1, in 65536ths. A *logit* is
// ln(p / (1 - p)), in 256ths: the scale on which several opinions are added up.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace docex::tailored {

inline constexpr int kMaxLogit = 3071;
inline constexpr int kEven = 32768;

inline constexpr auto kChanceOfLogit = [] {
  constexpr uint64_t kOne = uint64_t{1} << 32;
  constexpr uint64_t kFactor = 4278222805;  // e^(-1/256)
  std::array<uint16_t, 2 * kMaxLogit + 1> table{};
  uint64_t odds_against = kOne;
  for (int logit = 0; logit <= kMaxLogit; ++logit) {
    const uint64_t chance = (kOne << 16) / (kOne + odds_against);
    table[kMaxLogit + logit] = chance;
    table[kMaxLogit - logit] = 65536 - chance;
    odds_against = odds_against * kFactor >> 32;
  }
  return table;
}();

inline constexpr auto kLogitOfChance = [] {
  std::array<int16_t, 4096> table{};
  int logit = -kMaxLogit;
  for (int i = 0; i < 4096; ++i) {
    while (kChanceOfLogit[kMaxLogit + logit] < std::max(8, 16 * i)) ++logit;
    table[i] = logit;
  }
  return table;
}();

inline int ChanceOf(int logit) {
  return kChanceOfLogit[kMaxLogit + std::clamp(logit, -kMaxLogit, kMaxLogit)];
}

// Learns the chance of a 1: as a plain average at first, and forgetting the past after `limit`
// bits. All zero bytes are a counter that has seen nothing.
class Counter {
 public:
  Counter() = default;
  // As if it had seen one bit.
  explicit Counter(int percent) : state_(((percent - 50) * (1 << 22) / 100) * 1024 + 1) {}

  int chance() const { return std::max(1, (state_ >> 16) + kEven); }
  int logit() const { return kLogitOfChance[(state_ >> 20) + 2048]; }

  void Learn(bool bit, int limit = 1023) {
    const int seen = state_ & 1023;
    const int64_t value = state_ >> 10;
    const int64_t target = bit ? (1 << 21) - 1 : -(1 << 21);
    state_ = (value + ((target - value) * kRates[seen] >> 16)) * 1024 + std::min(seen + 1, limit);
  }

 private:
  static constexpr auto kRates = [] {
    std::array<uint16_t, 1024> rates{};
    for (int seen = 0; seen < 1024; ++seen) rates[seen] = 131072 / (2 * seen + 3);
    return rates;
  }();

  int32_t state_ = 0;  // The probability less a half in 22 bits, then the bits seen in 10.
};

}  // namespace docex::tailored
