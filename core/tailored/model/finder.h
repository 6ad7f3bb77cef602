// Finds other places that may predict the next byte, for when the pointer does not. Both ends
// search alike, in the bytes that the receiver has, so no place is ever sent.
#pragma once

#include <utility>

#include "core/tailored/arena.h"
#include "core/tailored/model/trail.h"

namespace docex::tailored {

template <typename Lanes>
class Finder {
 public:
  static constexpr uint32_t kLongContext = 16;

  Finder(const Trail& trail, uint32_t view_end, uint32_t end, int scale, uint64_t& work)
      : trail_(trail),
        view_end_(view_end),
        work_(work),
        short_(std::min(18, 10 + scale), work),
        long_(std::clamp(Width(end / kLongContext), 10, 21), work),
        pages_(view_end, 12, 1U << std::min(scale, 8)) {}

  // Starts to fetch what Far will read.
  void Prepare() const {
    short_.Prefetch(ShortHash(trail_.at));
    long_.Prefetch(LongHash(trail_.at));
  }

  // Makes `place` findable by the bytes before it.
  void Index(uint32_t place) {
    Lanes::Push(short_[ShortHash(place)], place);
    IndexLong(place);
  }

  // Makes every 16th place findable by its 16 bytes before.
  void IndexSparsely(uint32_t begin, uint32_t end) {
    for (uint32_t place = begin + kLongContext; place <= end; place += kLongContext) {
      if (place + 8 * kLongContext <= end) long_.Prefetch(LongHash(place + 8 * kLongContext));
      IndexLong(place);
    }
    work_ += (end - begin) / kLongContext * Price::kIndexedPlace;
  }

  // Called for each byte that is spelled. A small edit is found by Near, so it indexes nothing.
  void IndexView() {
    if (!trail_.lost()) return;
    if (!std::exchange(sparse_, true)) IndexSparsely(kViewStart, view_end_);
    for (int i = 0; i < 2; ++i) {
      const int64_t page = pages_.TakeNear(trail_.anchor);
      if (page < 0) return;
      const uint32_t end = std::min<uint32_t>(view_end_, page + pages_.size());
      for (uint32_t place = std::max<uint32_t>(kViewStart, page); place < end; ++place) {
        if (place + 16 < end) short_.Prefetch(ShortHash(place + 16));
        Lanes::Push(short_[ShortHash(place)], place);
      }
      work_ += pages_.size() * Price::kIndexedPlace;
    }
  }

  // An indexed place that may have the same 16 bytes before it as `place`, or 0.
  uint32_t LookUpLong(uint32_t place) {
    const uint32_t hash = LongHash(place);
    const uint32_t entry = long_[hash];
    return (entry ^ hash) % 32 == 0 ? entry / 32 : 0;
  }

  // The pointer has had a long run at this distance.
  void Remember(uint32_t distance) {
    if (distances_[0] == distance) return;
    auto* const old = std::find(distances_.begin(), distances_.end() - 1, distance);
    std::shift_right(distances_.begin(), old + 1, 1);
    distances_[0] = distance;
  }

  // The best place anywhere, by hash. `going` is the one that predicted the byte before, if any.
  // No candidate predicts `excluded`.
  Candidate Far(Candidate going, int excluded) {
    if (going.length() >= 16 && Allowed(going.place, excluded)) return going;
    const Bucket& bucket = short_[ShortHash(trail_.at)];
    for (const uint32_t place : bucket.places) __builtin_prefetch(trail_.bytes + place);
    Best best{.merit = 0};
    const auto consider = [&](uint32_t place) {
      if (!Allowed(place, excluded)) return;
      const Candidate candidate = At(place);
      const int near = place - trail_.anchor + 4096 < 8192 ? 3 : 0;
      best.Offer(candidate, candidate.length() >= 4 ? 2 * candidate.score() + near : 0);
    };
    consider(going.place);
    for (const uint32_t place : bucket.places) consider(place);
    consider(LookUpLong(trail_.at));
    return best.candidate;
  }

  // The best of the places that an edit would lead to: those beside the pointer, the one that lines
  // up with the hole's end, those at recent distances, and those around the anchor.
  Candidate Near(uint32_t from_right, int excluded) const {
    Best best{.merit = -99};
    const auto consider = [&](uint32_t place, int doubt) {
      if (!Allowed(place, excluded)) return;
      const Candidate candidate = At(place);
      best.Offer(candidate,
                 4 * candidate.length() + std::popcount(candidate.agreement >> 16) - doubt);
    };
    const uint32_t anchor = trail_.anchor;
    consider(trail_.pointer.place + 1, trail_.run > 0 ? 0 : 3);
    consider(trail_.pointer.place - 1, trail_.run > 0 ? 8 : 2);
    consider(from_right, 6);
    for (size_t i = 0; i < distances_.size(); ++i) consider(trail_.at - distances_[i], 4 + i);
    consider(anchor, 4);
    if (trail_.adrift >= 2048) return best.candidate;
    for (const uint32_t place : {anchor + 1, anchor + 2}) {
      if (place < trail_.at && trail_.Before(place, 1) == trail_.Before(trail_.at, 1)) {
        consider(place, 2);
      }
    }
    const uint32_t end = std::min(trail_.at, anchor + 256 + std::min(trail_.adrift, 256U));
    int tries = 0;
    for (uint32_t from = std::max(anchor, 2 * kViewStart) - 64; from < end && tries < 24;
         from += 32) {
      for (uint32_t bits = Echoes(from); bits != 0; bits &= bits - 1, ++tries) {
        const uint32_t place = from + std::countr_zero(bits);
        if (place >= end) break;
        consider(place, place < anchor ? Width(anchor - place) + 3 : Width(place - anchor));
      }
    }
    return best.candidate;
  }

 private:
  struct Best {
    Candidate candidate;
    int merit = 0;

    void Offer(Candidate other, int other_merit) {
      candidate = other_merit > merit ? other : candidate;
      merit = std::max(merit, other_merit);
    }
  };

  uint32_t ShortHash(uint32_t place) const {
    return HashOf(Load<uint32_t>(trail_.bytes + place - 4), 0);
  }

  uint32_t LongHash(uint32_t place) const {
    const uint64_t earlier = Load<uint64_t>(trail_.bytes + place - 16) * 0x2545f4914f6cdd1d;
    return HashOf(Load<uint64_t>(trail_.bytes + place - 8) + std::rotl(earlier, 32), 0);
  }

  // Five more bits of the hash spare most reads of a far place.
  void IndexLong(uint32_t place) {
    const uint32_t hash = LongHash(place);
    long_[hash] = place * 32 + hash % 32;
  }

  bool Allowed(uint32_t place, int excluded) const {
    return place >= kViewStart && place < trail_.at && place != trail_.pointer.place &&
           trail_.bytes[place] != excluded;
  }

  Candidate At(uint32_t place) const {
    return {place, Lanes::Agreement(trail_.bytes + trail_.at, trail_.bytes + place)};
  }

  // Bit i says whether the last three bytes also come before `from` + i; two, just after an edit.
  uint32_t Echoes(uint32_t from) const {
    const auto echoes = [&](int back) {
      return Lanes::Occurrences(trail_.bytes + from - back, trail_.bytes[trail_.at - back]);
    };
    return echoes(1) & echoes(2) & (trail_.adrift < 3 ? ~0U : echoes(3));
  }

  const Trail& trail_;
  uint32_t view_end_;
  uint64_t& work_;
  HashedTable<Bucket> short_;
  HashedTable<uint32_t> long_;
  Pages pages_;
  bool sparse_ = false;
  std::array<uint32_t, 8> distances_{};
};

}  // namespace docex::tailored
