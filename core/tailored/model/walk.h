// The model's main loop. Each byte takes the cheapest way that its past allows:
//   1. after a long run, a *stride*: one decision says that the next 32 bytes are the pointer's;
//   2. if most of the last 32 bytes were the pointer's, a flag (flags.h);
//   3. otherwise it is spelled (speller.h), and the pointer may jump to a better place.
// New bytes that nothing can predict go *raw*, past all three.
#pragma once

#include "core/tailored/model/finder.h"
#include "core/tailored/model/flags.h"
#include "core/tailored/model/model.h"
#include "core/tailored/model/speller.h"

namespace docex::tailored {

template <typename Lanes, typename Coder>
class Walk {
 public:
  Walk(const Arena& arena, int scale, Coder& coder)
      : arena_(arena),
        coder_(coder),
        trail_{.bytes = arena.bytes, .at = arena.view_end},
        finder_(trail_, arena.view_end, arena.end, scale, work_),
        words_(arena.bytes, arena.view_end, scale, work_),
        flags_(scale, work_),
        speller_(trail_, arena.view_end, scale, work_) {
    strides_.fill(Counter(95));
  }

  // Codes bytes until it reaches the place `stop`, or the work is over `limit`. Returns the place
  // that it reached.
  uint32_t Run(uint32_t stop, uint64_t limit) {
    for (const Span& span : arena_.spans) {
      Enter(span);
      while (trail_.at < end_) {
        if (trail_.at >= stop || work_ > limit) return trail_.at;
        if (!Stride() && !PassRaw()) Step();
      }
    }
    return trail_.at;
  }

  uint64_t work() const { return work_; }

 private:
  static constexpr uint32_t kStride = 32;
  static constexpr uint32_t kLongRun = 512;
  static constexpr int kRawBits = 16;
  static constexpr uint32_t kMostRaw = 1 << kRawBits;
  static constexpr uint32_t kSpelledBeforeRaw = 64;

  void Enter(const Span& span) {
    end_ = trail_.at + span.size;
    right_ = span.right;
    position_shift_ = span.position - trail_.at;
    trail_.pointer = {std::min(span.left, trail_.at - 1), ~0U};
    trail_.run = span.position == 0 ? 32 : kLongRun;
    trail_.anchor = trail_.pointer.place;
    Settle();
    words_.Forget();
    far_ = {};
    due_ = 0;
  }

  // The pointer has had a run. In repetitive bytes it often has one in the wrong place, so the
  // anchor follows it far only after a very long one, or if it has long been left behind.
  void Settle() {
    if (trail_.run >= 1024 || trail_.pointer.place - trail_.anchor + 1024 < 4096 ||
        trail_.at - anchored_at_ > 4096) {
      trail_.anchor = trail_.pointer.place;
      anchored_at_ = trail_.at;
    }
    trail_.adrift = 0;
    until_raw_ = kSpelledBeforeRaw;
  }

  bool Stride() {
    if (trail_.run < kLongRun || due_ > 0 || trail_.at + kStride > end_) return false;
    work_ += Price::kStride;
    uint8_t* const to = trail_.bytes + trail_.at;
    const uint8_t* const from = trail_.bytes + trail_.pointer.place;
    Counter& counter = strides_[Width(trail_.run)];
    const bool same =
        coder_.Code(Coder::kKnowsTruth && Lanes::Agreement(to + kStride, from + kStride) == ~0U,
                    counter.chance());
    counter.Learn(same);
    if (!same) {
      due_ = kStride;
      return false;
    }
    if constexpr (!Coder::kKnowsTruth) {
      if (from + kStride <= to) {
        std::memcpy(to, from, kStride);
      } else {
        for (uint32_t i = 0; i < kStride; ++i) to[i] = from[i];
      }
    }
    trail_.at += kStride;
    trail_.pointer.place += kStride;
    trail_.run += kStride;
    Settle();
    words_.Forget();
    return true;
  }

  // The sender's choice: how many bytes from here look random, and are neither like the pointer's
  // nor found elsewhere.
  uint32_t RawSize() {
    constexpr uint32_t kSample = 1024;
    const uint32_t limit = std::min(end_, trail_.at + kMostRaw);
    uint32_t place = trail_.at;
    while (place < limit) {
      const uint32_t sample_end = std::min(end_, place + kSample);
      if (sample_end - place < kSample / 4 ||
          !LooksRandom({trail_.bytes + place, sample_end - place})) {
        break;
      }
      for (const uint32_t end = std::min(limit, sample_end); place < end; ++place) {
        const uint8_t* const next = trail_.bytes + place + kStride;
        const uint32_t distance = trail_.at - trail_.pointer.place;
        if ((place - trail_.at) % 16 == 0 && place + kStride <= end_ &&
            std::popcount(Lanes::Agreement(next, next - distance)) >= 8) {
          return place - trail_.at;
        }
        const uint32_t found = finder_.LookUpLong(place);
        if (found != 0 &&
            Lanes::Agreement(trail_.bytes + place, trail_.bytes + found) >> 16 == 0xffff) {
          return place - trail_.at;
        }
      }
    }
    return place - trail_.at;
  }

  bool PassRaw() {
    if (until_raw_ > 0) return false;
    until_raw_ = kSpelledBeforeRaw;
    const uint32_t truth = Coder::kKnowsTruth ? RawSize() : 0;
    const auto code = [&](int which, bool bit) {
      bit = coder_.Code(bit, raws_[which].chance());
      raws_[which].Learn(bit);
      return bit;
    };
    if (!code(after_raw_ ? 1 : 0, truth > 0)) return after_raw_ = false;
    after_raw_ = code(2, truth == kMostRaw);
    uint32_t size = after_raw_ ? kMostRaw : 0;
    for (int bit = 0; bit < kRawBits && !after_raw_; ++bit) {
      size |= uint32_t{coder_.Code((truth >> bit & 1) != 0, kEven)} << bit;
    }
    if (size == 0 || size > end_ - trail_.at || !coder_.Raw(trail_.bytes + trail_.at, size)) {
      work_ = kBroken;
      return true;
    }
    finder_.IndexSparsely(trail_.at, trail_.at + size - 1);
    trail_.at += size;
    trail_.adrift += size;
    trail_.pointer = {trail_.pointer.place + size, 0};
    trail_.run = 0;
    words_.Forget();
    far_ = {};
    if (after_raw_) until_raw_ = 0;
    return true;
  }

  void Step() {
    const int truth = Coder::kKnowsTruth ? trail_.bytes[trail_.at] : 0;
    const int expected = trail_.expected();
    Clues clues{.word_byte = words_.Predict(trail_.pointer.place, Drift())};
    clues.word_state = words_.state();
    if (due_ > 0 || trail_.pointer.length() >= 16 ||
        std::popcount(trail_.pointer.agreement) >= 26) {
      const int word = clues.word_state * 2 + (clues.word_byte == expected ? 1 : 0);
      if (flags_.Code(coder_, truth == expected, trail_, due_, word)) {
        due_ = std::max(0, due_ - 1);
        return Advance(expected);
      }
      clues.missed = true;
      due_ = 0;
    }
    Spell(truth, clues);
  }

  void Spell(int truth, Clues& clues) {
    speller_.Prepare();
    finder_.Prepare();
    speller_.Study();
    finder_.IndexView();
    const int excluded = clues.missed ? trail_.expected() : -1;
    clues.far = finder_.Far(spelled_at_ + 1 == trail_.at ? far_ : Candidate(), excluded);
    clues.near = finder_.Near(right_ - (end_ - trail_.at), excluded);
    const int byte = speller_.Code(coder_, truth, clues);
    spelled_at_ = trail_.at;
    --until_raw_;
    Advance(byte);

    const auto next = [&](Candidate candidate) {
      return candidate.place == 0 ? candidate
                                  : candidate.Next(trail_.bytes[candidate.place] == byte);
    };
    far_ = next(clues.far);
    const Candidate near = next(clues.near);
    trail_.near_length = near.length();
    int to_beat = trail_.pointer.score() + 4;
    if (near.length() >= 5 && (near.score() > to_beat || trail_.pointer.agreement >> 28 == 0)) {
      Jump(near);
      to_beat = near.score() + 8;
    }
    // Soon after an edit the old text is likely to go on, so a far place must prove more.
    if (far_.length() >= (trail_.adrift < 96 ? 24 : 12) && far_.score() > to_beat) Jump(far_);
  }

  void Jump(Candidate candidate) {
    trail_.pointer = candidate;
    trail_.run = candidate.length();
    words_.Forget();
  }

  // The pointer's place less the next byte's position in the new file.
  uint32_t Drift() const { return trail_.pointer.place - (trail_.at + position_shift_); }

  void Advance(int byte) {
    const uint32_t difference = (byte - trail_.expected()) & 255;
    const uint32_t agreement = trail_.pointer.agreement;
    trail_.bytes[trail_.at] = byte;
    if (trail_.at - spelled_at_ < (trail_.adrift >= 8 ? 4U : 1U)) finder_.Index(trail_.at);
    words_.Advance(byte, difference == 0);
    ++trail_.at;
    ++trail_.adrift;
    trail_.pointer = trail_.pointer.Next(difference == 0);
    trail_.differences = trail_.differences << 8 | difference;
    // A word whose first byte changed has just ended, among bytes that mostly agree.
    if ((agreement >> 28 & 3) == 1 && std::popcount(agreement) >= 16) {
      words_.Learn(trail_.pointer.place - 4, trail_.Before(trail_.at, 4), Drift());
    }
    if (difference != 0) {
      if (trail_.run >= 3) trail_.first_difference = difference;
      if (trail_.run > 0) trail_.runs = (trail_.runs << 10 | std::min(trail_.run, 1023U)) & 0xfffff;
      trail_.run = 0;
    } else if (++trail_.run >= 24) {
      Settle();
      finder_.Remember(trail_.at - trail_.pointer.place);
    }
  }

  // More work than any limit, which ends the walk.
  static constexpr uint64_t kBroken = ~uint64_t{0};

  const Arena& arena_;
  Coder& coder_;
  uint64_t work_ = Price::kStart;
  Trail trail_;
  Finder<Lanes> finder_;
  WordPredictor words_;
  FlagModel<Lanes> flags_;
  Speller<Lanes> speller_;
  std::array<Counter, 33> strides_;
  std::array<Counter, 3> raws_;
  // Of the span at hand.
  uint32_t end_ = 0;
  uint32_t right_ = 0;
  uint32_t position_shift_ = 0;

  int due_ = 0;  // A stride has failed, so one of the next so many bytes differs.
  uint32_t spelled_at_ = 0;
  uint32_t anchored_at_ = 0;
  Candidate far_;
  int until_raw_ = 0;  // How many more bytes to spell before asking for raw ones.
  bool after_raw_ = false;
};

}  // namespace docex::tailored
