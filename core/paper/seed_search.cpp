// Tests each seed by matching the file against itself.
#include "core/paper/seed_search.h"

#include <algorithm>

#include "core/paper/hash.h"
#include "core/paper/levelwise.h"
#include "core/paper/matching.h"

namespace docex::paper {
namespace {

// Widening makes the search end on every file. At 64 bits two strings collide only if x is a root
// of their difference, and all the differences together have far fewer than 2^64 roots.
constexpr uint64_t kSeedsPerWidth = 4;

}  // namespace

int DeterministicHashBits(size_t size, size_t edits) {
  // All levels together have fewer than n blocks, each compared at 4k offsets. So this many bits
  // make fewer than k / 2 collisions on average, which is the better bound when k is small.
  const int few_collisions = std::max(CeilLog2(size) + 3, Field::kMinBits);
  return std::min(SimpleHashBits(size, edits), few_collisions);
}

bool HasBadSelfMatching(ByteView text, const Parameters& parameters) {
  const HashedText file(text, parameters.seed);
  // The receiver matches within k, and its substring lies within k of its source in the file.
  const size_t reach = 2 * parameters.edits;
  return std::ranges::any_of(LevelwiseLevels(parameters), [&](const Level& level) {
    return !level.is_last &&
           LargestBadSelfMatching(file, level, parameters, reach).size() >= parameters.edits;
  });
}

Parameters Candidate(Parameters first, uint64_t seed) {
  first.seed = seed;
  first.hash_bits = static_cast<int>(
      std::min<uint64_t>(first.hash_bits + seed / kSeedsPerWidth, Field::kMaxBits));
  return first;
}

Parameters FindGoodSeed(ByteView text, const Parameters& first) {
  uint64_t seed = 0;
  while (HasBadSelfMatching(text, Candidate(first, seed))) ++seed;
  return Candidate(first, seed);
}

}  // namespace docex::paper
