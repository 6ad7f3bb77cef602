// Substring matchings between a level's blocks and another string (the paper's Section IV-A).
//
// Every matching here is monotone and disjoint: in the order of their blocks, each matched
// substring ends before the next begins.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "core/paper/hash.h"
#include "core/paper/levels.h"

namespace docex::paper {

// Pairs a block with the substring that starts `offset` after the block's own start: i' - i.
struct Match {
  size_t block;
  ptrdiff_t offset;
  bool operator==(const Match&) const = default;
};

// In the order of the blocks.
using Matching = std::vector<Match>;

// The string that blocks are matched into, and which matches are allowed.
struct Target {
  size_t size;
  // Asked only about substrings that lie inside the string. Usually compares hashes.
  std::function<bool(const Match&)> allows;

  [[nodiscard]] bool Accepts(const Level& level, const Match& match) const {
    const ptrdiff_t start = static_cast<ptrdiff_t>(level.Start(match.block)) + match.offset;
    return start >= 0 && static_cast<size_t>(start) + level.Length(match.block) <= size &&
           allows(match);
  }
};

// A largest matching whose offsets are at most `reach` either way. Time: blocks * reach.
[[nodiscard]] Matching LargestMatching(const Level& level, const Target& target, size_t reach);

// A largest bad self-matching within `reach`: blocks of the file that `text` begins with, each
// matched to a substring of `text` that has the same hash but different content.
[[nodiscard]] Matching LargestBadSelfMatching(const HashedText& text, const Level& level,
                                              const Parameters& parameters, size_t reach);

// A largest k-plausible matching of the ascending `blocks`: one that at most `k` insertions and
// deletions explain. Of those it takes one that needs the fewest. The target's size must be within
// `k` of the file's. Time: blocks * k^2.
[[nodiscard]] Matching LargestPlausibleMatching(const Level& level, std::span<const size_t> blocks,
                                                const Target& target, size_t k);

}  // namespace docex::paper
