// Predicts addresses in a program that was compiled again, with no disassembler. When code moves,
// every 32-bit word that points into it changes by the same amount. So this remembers how each word
// last changed, both as a plain value and as a distance from its own place, and expects the same of
// words that point nearby.
#pragma once

#include "core/tailored/model/lanes.h"
#include "core/tailored/model/tables.h"

namespace docex::tailored {

class WordPredictor {
 public:
  static constexpr int kStates = 33;

  WordPredictor(const uint8_t* bytes, uint32_t view_end, int scale, uint64_t& work)
      : bytes_(bytes), view_end_(view_end), moves_(std::min(15, 9 + scale), work) {}

  // The next byte, or -1. `pointer` is its old place, and `drift` that less its new position.
  int Predict(uint32_t pointer, uint32_t drift) {
    if (!proven_ && learnt_ && pointer + 4 <= view_end_) Start(pointer, drift);
    return age_ < 4 ? word_ >> 8 * age_ & 255 : -1;
  }

  // Below kStates: which rule predicts, for which byte of the word, and whether it was right so far
  // where the old byte was not.
  int state() const { return age_ < 4 ? 1 + rule_ * 8 + age_ * 2 + (proven_ ? 1 : 0) : 0; }

  void Advance(int byte, bool as_old) {
    if (age_ >= 4) return;
    const bool right = static_cast<int>(word_ >> 8 * age_ & 255) == byte;
    proven_ = proven_ || !as_old;
    if (!right || ++age_ == 4) Forget();
  }

  void Forget() {
    age_ = 4;
    proven_ = false;
  }

  // The word at `pointer` has become `word`.
  void Learn(uint32_t pointer, uint32_t word, uint32_t drift) {
    if (pointer + 4 > view_end_) return;
    const uint32_t value = Load<uint32_t>(bytes_ + pointer);
    const uint32_t change = word - value;
    if (change + kLongestMove >= 2 * kLongestMove) return;
    for (int rule = 0; rule < 4; ++rule) {
      const uint32_t key = Key(rule, pointer, value);
      if (key == 0) continue;
      moves_[HashOf(key, rule)] = {key, rule < 2 ? change - drift : change};
      learnt_ = true;
    }
  }

 private:
  static constexpr uint32_t kLongestMove = 1 << 20;

  struct Move {
    uint32_t key;
    uint32_t by;
  };

  // Rules 0 and 1 go by the place that the word points to, and 2 and 3 by its value. The odd ones
  // take 512 of those together. 0 if the word cannot be such an address, as no text can.
  uint32_t Key(int rule, uint32_t pointer, uint32_t value) const {
    const uint32_t target = rule < 2 ? pointer + 4 + value : value;
    const bool plausible =
        rule < 2 ? target < view_end_ && value + 128 > 256 : value > 255 && value >> 29 == 0;
    return plausible ? 1 + (target >> (rule % 2 * 9)) : 0;
  }

  void Start(uint32_t pointer, uint32_t drift) {
    const uint32_t value = Load<uint32_t>(bytes_ + pointer);
    if ((value + (1U << 29)) >> 30 != 0) return;  // No rule has a key.
#pragma GCC unroll 4
    for (int rule = 0; rule < 4; ++rule) {
      const uint32_t key = Key(rule, pointer, value);
      if (key == 0) continue;
      const Move& move = moves_[HashOf(key, rule)];
      if (move.key != key) continue;
      word_ = value + move.by + (rule < 2 ? drift : 0);
      rule_ = rule;
      age_ = 0;
      return;
    }
  }

  const uint8_t* bytes_;
  uint32_t view_end_;
  HashedTable<Move> moves_;
  bool learnt_ = false;
  uint32_t word_ = 0;
  int rule_ = 0;
  int age_ = 4;  // How many of its bytes have passed.
  bool proven_ = false;
};

}  // namespace docex::tailored
