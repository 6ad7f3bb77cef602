// The sender's choice, each round, between splitting further and sending what is missing. It is no
// part of the protocol.
#pragma once

#include "core/fast/literals/literals.h"
#include "core/fast/live/messages.h"

namespace docex::fast {

class Strategy {
 public:
  struct Choice {
    AnswerKind kind = AnswerKind::kLast;
    int steps = 0;  // For kHashes: how many levels to descend.
  };

  Strategy(ByteView file, int hash_bits, uint64_t round_trip_cost);

  // `rounds` is how many answers may still be sent, this one included.
  Choice Choose(const Grid& grid, std::span<const Range> holes, int rounds);
  // Takes the receiver's reply to a probe.
  void Learn(size_t snippets_found);
  Pace pace() const;

 private:
  int StepsOnLongLine(const Grid& grid, uint64_t missing, uint64_t literals) const;
  bool Pays(const Grid& grid, uint64_t missing, int steps, uint64_t literals) const;
  uint64_t Cost(uint64_t missing, int level) const;

  ByteView file_;
  int hash_bits_;
  uint64_t round_trip_cost_;
  uint64_t missing_before_;
  uint64_t found_ = 0;  // The bytes matched at the last level that was searched.
  int last_steps_ = 0;
  int descents_ = 0;
  bool probed_ = false;
  bool hopeless_ = false;
  // By the probe, this many of the missing bytes may stay missing.
  uint64_t expected_missing_ = ~uint64_t{0};
};

}  // namespace docex::fast
