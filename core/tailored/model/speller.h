// *Spells* a byte that no flag gave: eight decisions, each mixed from what followed the same
// contexts before, and from five *guesses* at the whole byte.
#pragma once

#include "core/tailored/arena.h"
#include "core/tailored/model/chance.h"
#include "core/tailored/model/trail.h"
#include "core/tailored/model/words.h"

namespace docex::tailored {

// What else is known of the next byte.
struct Clues {
  bool missed = false;  // A flag has said that it is not the pointer's.
  Candidate near;
  Candidate far;
  int word_byte = -1;
  int word_state = 0;
};

template <typename Lanes>
class Speller {
 public:
  Speller(const Trail& trail, uint32_t view_end, int scale, uint64_t& work)
      : trail_(trail),
        view_end_(view_end),
        work_(work),
        slots_(11 + scale, work),
        steps_(std::min(16, 12 + scale), work),
        pages_(view_end, 10, 6),
        study_credit_(1024 << std::min(scale, 7)) {
    shared_.at.fill(4096);
    for (auto& guess : trust_) {
      for (int i = 0; i < 2 * kCases; ++i)
        guess[i].fill(Counter(std::min(95, 60 + i % kCases / 8 * 10)));
    }
  }

  // Counts a page of old bytes near the anchor, since new text resembles the text around it.
  void Study() {
    study_credit_ += 2;
    if (!trail_.lost() || study_credit_ < pages_.size()) return;
    const int64_t page = pages_.TakeNear(trail_.anchor);
    if (page < 0) return;
    study_credit_ -= pages_.size();
    work_ += pages_.size() * Price::kStudiedByte;
    const uint32_t end = std::min<uint32_t>(view_end_, page + pages_.size());
    for (uint32_t place = std::max<uint32_t>(kViewStart, page); place < end; ++place) {
      const int byte = trail_.bytes[place];
      std::array<uint32_t, 2 * kOrders> hashes;
      for (int i = 0; i < kOrders; ++i) {
        slots_.Prefetch(hashes[i] = OrderHash(place, i));
        slots_.Prefetch(hashes[kOrders + i] = HashOf(hashes[i], byte >> 4));
      }
      for (int i = 0; i < kOrders; ++i) Lanes::Learn(Slot(hashes[i]), byte >> 4);
      for (int i = 0; i < kOrders; ++i) Lanes::Learn(Slot(hashes[kOrders + i]), byte & 15);
    }
  }

  // Starts to fetch the slots that do not depend on the clues.
  void Prepare() const {
    for (int i = 0; i < kOrders; ++i) slots_.Prefetch(OrderHash(trail_.at, i));
  }

  template <typename Coder>
  int Code(Coder& coder, int truth, const Clues& clues) {
    work_ += Price::kSpelledByte;
    if (spelled_++ % 256 == 0) rate_ = 4000 + 16000 * 16384 / (16384 + spelled_);
    const bool aligned = std::popcount(trail_.pointer.agreement) >= 16;
    std::array<uint32_t, kContexts> hashes = Contexts(clues, aligned);
    for (int i = kOrders; i < kContexts; ++i) slots_.Prefetch(hashes[i]);
    // How far the byte was from the pointer's, the last time that the bytes before differed so.
    uint8_t& step = steps_[HashOf(
        (trail_.differences & 0xffff) << 9 | trail_.first_difference << 1 | clues.missed, 0)];
    const int stepped = aligned ? (trail_.expected() + step) & 255 : -1;
    const Guesses guesses = Guess(clues, stepped, step);
    const Setting setting{guesses, (clues.missed ? 64 : 0) + (aligned ? 32 : 0),
                          Grade(clues.far.length())};
    // The second four bits' slots depend on the first four, which can often be foreseen.
    const int likely =
        Coder::kKnowsTruth ? truth : std::max(0, guesses[clues.far.place != 0 ? 2 : 0].byte);
    for (const uint32_t hash : hashes) slots_.Prefetch(HashOf(hash, likely >> 4));

    const int high = CodeNibble<4>(coder, truth >> 4, 1, hashes, setting);
    for (uint32_t& hash : hashes) slots_.Prefetch(hash = HashOf(hash, high));
    const int byte = high << 4 | CodeNibble<0>(coder, truth & 15, 16 + high, hashes, setting);

    for (const Guessed& guess : guesses) {
      if (guess.byte < 0) continue;
      const int wrong_bit = Width(guess.byte ^ byte) - 1;
      for (int bit = 7; bit >= std::max(0, wrong_bit); --bit) {
        guess.trust[bit].Learn(bit != wrong_bit);
      }
    }
    if (aligned) {
      step_record_ = (step_record_ * 2 + (stepped == byte ? 1 : 0)) % 8;
      step = byte - trail_.expected();
    }
    return byte;
  }

 private:
  static constexpr int kOrders = 5;
  static constexpr int kContexts = 9;
  static constexpr int kCases = 88;

  struct Guessed {
    int byte;        // Or -1.
    Counter* trust;  // For each bit, whether it is right if the bits before were.
  };
  using Guesses = std::array<Guessed, 5>;

  struct Setting {
    const Guesses& guesses;
    int mode;
    int far_grade;
  };

  // A length of 0 to 32 as 0 to 10.
  static int Grade(int length) {
    static constexpr std::array<uint8_t, 33> kGrades = {0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 6,
                                                        6, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8,
                                                        8, 8, 9, 9, 9, 9, 9, 9, 9, 9, 10};
    return kGrades[length];
  }

  int ByteOf(Candidate candidate) const {
    return candidate.place == 0 ? -1 : trail_.bytes[candidate.place];
  }

  // Of the last 1, 2, 3, 4 or 6 bytes.
  uint32_t OrderHash(uint32_t place, int i) const {
    return HashOf(trail_.Before(place, i < 4 ? i + 1 : 6), i);
  }

  std::array<uint32_t, kContexts> Contexts(const Clues& clues, bool aligned) const {
    std::array<uint32_t, kContexts> hashes;
    for (int i = 0; i < kOrders; ++i) hashes[i] = OrderHash(trail_.at, i);
    const uint32_t expected = trail_.expected();
    const uint32_t old_last = trail_.Before(trail_.pointer.place, 1);
    hashes[5] = HashOf(aligned ? 1 + expected + (clues.missed ? 256 : 0) : 0, 5);
    hashes[6] = HashOf(expected << 16 | old_last << 8 | trail_.Before(trail_.at, 1), 6);
    hashes[7] = aligned ? HashOf(trail_.Ahead() << 8 | old_last, 7)
                        : HashOf(trail_.Before(trail_.at, 3) & 0xffff, 8);
    hashes[8] = HashOf((ByteOf(clues.far) + 1) << 11 | (ByteOf(clues.near) + 1) << 2 |
                           std::min(3, clues.far.length() / 4),
                       9);
    return hashes;
  }

  Guesses Guess(const Clues& clues, int stepped, int step) {
    const Candidate& pointer = trail_.pointer;
    const int expected = trail_.expected();
    const int near = ByteOf(clues.near);
    const int far = ByteOf(clues.far);
    const auto trust = [&](int guess, int which) {
      return trust_[guess][(clues.missed ? kCases : 0) + which].data();
    };
    const auto facts = [](bool a, bool b, bool c) { return int{a} + 2 * int{b} + 4 * int{c}; };
    const auto solid = [](Candidate other) { return std::popcount(other.agreement) >= 20; };
    const int agreeing = std::min(3, std::popcount(pointer.agreement) / 8);
    return {{
        {expected,
         trust(0, Grade(pointer.length()) * 8 + agreeing * 2 + (pointer.agreement >> 28 & 1))},
        {near, trust(1, Grade(clues.near.length()) * 8 +
                            facts(near == far, near == expected, solid(clues.near)))},
        {far, trust(2, Grade(clues.far.length()) * 8 +
                           facts(far == near, far == expected, solid(clues.far)))},
        {stepped, trust(3, facts(step == 0, stepped == clues.word_byte, false) * 8 + step_record_)},
        {clues.word_byte, trust(4, clues.word_state * 2 + (clues.word_byte == expected ? 1 : 0))},
    }};
  }

  // The slot of a context. A new context takes over the less used of its two.
  Row& Slot(uint32_t hash) {
    const auto check = static_cast<int16_t>(hash * 0x2c9277b5 >> 16 | 1);
    Row& first = slots_[hash];
    Row& second = slots_.Partner(hash);
    Row* slot = second.at[0] == check ? &second : &first;
    if (slot->at[0] == check) return *slot;
    slot = (second.at[1] & 15) < (first.at[1] & 15) ? &second : &first;
    *slot = {{check}};
    return *slot;
  }

  // `known` is a 1, and then the bits of the byte so far.
  template <int kLowestBit, typename Coder>
  int CodeNibble(Coder& coder, int truth, int known, const std::array<uint32_t, kContexts>& hashes,
                 const Setting& setting) {
    std::array<Row*, kContexts> slots;
#pragma GCC unroll 9
    for (int i = 0; i < kContexts; ++i) slots[i] = &Slot(hashes[i]);
    int node = 1;
    for (int bit = kLowestBit + 3; bit >= kLowestBit; --bit) {
      Row inputs{};
      int orders_seen = 0;
#pragma GCC unroll 9
      for (int i = 0; i < kContexts; ++i) {
        const int count = slots[i]->at[node];
        inputs.at[i] = kLogitOfChance[(count >> 4) + 2048];
        if (i < kOrders) orders_seen += count != 0 ? 1 : 0;
      }
      int alive = 0;
#pragma GCC unroll 5
      for (int i = 0; i < 5; ++i) {
        const Guessed& guess = setting.guesses[i];
        const int bits = (guess.byte | 256) >> bit;
        const int holds = bits >> 1 == known ? 1 : 0;
        inputs.at[kContexts + i] = guess.trust[bit].logit() * (-holds & ((bits & 1) * 2 - 1));
        alive |= holds << i;
      }
      inputs.at[14] = 77;
      Row& by_guesses = by_guesses_[setting.mode + alive];
      Row& by_orders = by_orders_[orders_seen * 11 + ((alive & 4) != 0 ? setting.far_grade : 0)];
      const int chance = ChanceOf(Lanes::Mix(inputs, shared_, by_guesses, by_orders));
      const int one = coder.Code((truth >> (bit - kLowestBit) & 1) != 0, chance) ? 1 : 0;
      Lanes::Train(inputs, ((one << 16) - chance) * rate_ >> 16, shared_, by_guesses, by_orders);
      known = known * 2 + one;
      node = node * 2 + one;
    }
#pragma GCC unroll 9
    for (Row* slot : slots) Lanes::Learn(*slot, node - 16);
    return node - 16;
  }

  const Trail& trail_;
  uint32_t view_end_;
  uint64_t& work_;
  HashedTable<Row> slots_;
  HashedTable<uint8_t> steps_;
  Pages pages_;
  uint64_t study_credit_;
  int step_record_ = 0;
  std::array<std::array<std::array<Counter, 8>, 2 * kCases>, 5> trust_;
  Row shared_{};
  std::array<Row, 128> by_guesses_{};
  std::array<Row, (kOrders + 1) * 11> by_orders_{};
  uint32_t spelled_ = 0;
  int rate_ = 0;
};

}  // namespace docex::tailored
