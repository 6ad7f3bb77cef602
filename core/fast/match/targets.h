// The set of hashes, or pairs of them, that a scan looks for. Nearly every position of the old file
// matches none, so a small Bloom filter, the *sieve*, turns most away before any real lookup.
#pragma once

#include <optional>
#include <vector>

#include "core/fast/hash/kernels.h"

namespace docex::fast {

class Targets {
 public:
  struct Found {
    uint64_t position = 0;  // The nearest to where it was expected; the lower of two as near.
    uint64_t count = 0;     // How many positions had it.
  };

  struct Target {
    uint32_t first = 0;
    uint32_t second = 0;  // A single hash is paired with itself.
    int64_t expected = 0;
  };

  explicit Targets(std::span<const Target> targets);

  bool empty() const { return slots_.empty(); }

  // What one thread has seen. It must probe positions in rising order.
  class Sightings {
   public:
    explicit Sightings(const Targets& targets);

    // The pair at position + i is (firsts[i], seconds[i]).
    void Probe(uint64_t position, std::span<const uint32_t> firsts, const uint32_t* seconds);
    // Adds to `results`, which has a place for each target, in the order given.
    void Report(std::span<std::optional<Found>> results) const;

   private:
    // Kept at a group's first slot; only `nearest` is kept for every slot.
    struct State {
      uint64_t nearest = 0;
      uint64_t last = 0;
      uint64_t count = 0;
      uint32_t passed = 0;  // The slots of the group that are expected at `last` or before.
    };

    void Record(uint32_t first, uint32_t second, uint64_t position);

    const Targets& targets_;
    std::vector<State> states_;
  };

 private:
  struct Slot {
    Target target;
    uint32_t number;
  };

  bool SameGroup(size_t slot, uint32_t first, uint32_t second) const {
    return slot < slots_.size() && slots_[slot].target.first == first &&
           slots_[slot].target.second == second;
  }

  // By bucket; then in groups of equal hashes, by expected position.
  std::vector<Slot> slots_;
  std::vector<uint32_t> bucket_starts_;  // A bucket is the targets of one word of the sieve.
  std::vector<uint32_t> sieve_;
  int shift_ = 0;
};

}  // namespace docex::fast
