// Estimates what a round trip is worth, from the replies that come anyway.
#pragma once

#include <chrono>
#include <cstdint>

namespace docex {

class LinkMeter {
 public:
  using Seconds = std::chrono::duration<double>;

  // Notes a reply of `bytes`, which began `wait` after its request and then took `transfer`.
  void Note(Seconds wait, Seconds transfer, uint64_t bytes);
  // The bytes that the link could carry in one round trip. 0 for a server that is next door.
  uint64_t RoundTripCost() const;

 private:
  uint64_t replies_ = 0;
  Seconds round_trip_ = Seconds::max();
  // Bounds on the link's rate, in bytes a second; 0 while unknown.
  double least_rate_ = 0;
  double most_rate_ = 0;
};

}  // namespace docex
