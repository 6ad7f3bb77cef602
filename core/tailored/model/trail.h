// Where the model is, and how well its *pointer* has done. The pointer is the earlier place whose
// byte is expected next. It moves on in step with the new bytes, also through those that differ.
#pragma once

#include "core/tailored/model/lanes.h"
#include "core/tailored/model/tables.h"

namespace docex::tailored {

// A place that may predict the next byte, with the agreement of the bytes before it.
struct Candidate {
  uint32_t place = 0;  // 0 for none.
  uint32_t agreement = 0;

  int length() const { return std::countl_one(agreement); }
  // Recent bytes count for more.
  int score() const {
    return 2 * length() + std::popcount(agreement) + std::popcount(agreement >> 16);
  }
  Candidate Next(bool agreed) const { return {place + 1, agreement >> 1 | uint32_t{agreed} << 31}; }
};

struct Trail {
  uint8_t* bytes = nullptr;
  uint32_t at = 0;  // The place of the next byte.
  Candidate pointer;
  uint32_t run = 0;               // How many bytes in a row it has predicted.
  uint32_t runs = 0;              // The two runs before, in 10 bits each.
  uint32_t differences = 0;       // Of the last four bytes from the pointer's.
  uint32_t first_difference = 0;  // That which ended the last run of three or more.
  uint32_t anchor = 0;  // Where the pointer was when it last seemed to follow the right passage.
  uint32_t adrift = 0;  // How many bytes ago its last run of 24 ended.
  int near_length = 0;  // Of the near candidate, after the last byte that was spelled.

  // Whether a small edit no longer explains the bytes since the last run.
  bool lost() const { return adrift >= 8 && std::max(near_length, pointer.length()) < 4; }
  int expected() const { return bytes[pointer.place]; }
  // The last `count` bytes before `place`, up to 8.
  uint64_t Before(uint32_t place, int count) const {
    return Load<uint64_t>(bytes + place - 8) >> (64 - 8 * count);
  }
  // The pointer's byte and the next three, if the receiver has those yet.
  uint32_t Ahead() const {
    return pointer.place + 4 <= at ? Load<uint32_t>(bytes + pointer.place) : expected();
  }
};

}  // namespace docex::tailored
