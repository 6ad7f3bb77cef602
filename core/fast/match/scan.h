// Looks for many hashes at once, at every position of a part of the old file.
#pragma once

#include <optional>

#include "core/fast/hash/fingerprint.h"
#include "core/fast/match/grid.h"

namespace docex::fast {

// A set of keys to look for, each with the position at which it is expected.
class Targets {
 public:
  struct Found {
    uint64_t position;  // The nearest to where it was expected; the lower of two as near.
    uint64_t count;     // How many positions had the key.
  };

  static uint64_t PairKey(uint32_t first, uint32_t second) {
    return first | uint64_t{second} << 32;
  }

  // Targets are numbered from 0 in the order added.
  void Add(uint64_t key, int64_t expected);
  bool empty() const { return targets_.empty(); }
  // Call once, between Add and the probes.
  void Index();
  // The key at position + i is hashes[i].
  void ProbeSingles(uint64_t position, std::span<const uint32_t> hashes);
  // The key at position + i is PairKey(firsts[i], seconds[i]).
  void ProbePairs(uint64_t position, std::span<const uint32_t> firsts, const uint32_t* seconds);
  // By the targets' numbers.
  std::vector<std::optional<Found>> Results() const;

 private:
  static constexpr uint64_t kNowhere = ~uint64_t{0};

  struct Target {
    uint64_t key;
    int64_t expected;
    uint32_t number;
    uint64_t nearest = kNowhere;
  };
  // The targets with one key. Probes come in rising order, so `next` only moves forward.
  struct Group {
    uint64_t key = 0;
    uint32_t begin = 0;
    uint32_t next = 0;
    uint32_t end = 0;
    uint64_t last = kNowhere;
    uint64_t count = 0;
  };

  template <typename KeyAt>
  void Probe(uint64_t position, size_t count, const KeyAt& key_at);
  void Record(uint64_t key, uint64_t position);
  Group& Slot(uint64_t key);

  std::vector<Target> targets_;
  std::vector<Group> groups_;     // Open addressing.
  std::vector<uint64_t> filter_;  // Nearly every probe ends here.
  int filter_shift_ = 0;
};

// Probes both sets with the windows of `size` bytes that lie inside sorted, disjoint `ranges` of
// `old`. A pair is two windows in a row.
void Scan(ByteView old, std::span<const Range> ranges, const Roller& roller, uint64_t size,
          Targets& singles, Targets& pairs);

}  // namespace docex::fast
