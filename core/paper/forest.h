// The forest of still consistent matches (the paper's Section IV-D). Algorithm 2 keeps a match from
// level to level: its two halves become its children. Each level that a tree survives is one more
// hash that agreed, so a match's depth says how far to trust it. witness.h doubts the shallowest
// first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/paper/matching.h"

namespace docex::paper {

// The matching M_l of Algorithm 2, whose matches are the forest's leaves. The trees are aligned
// with the blocks, so a leaf's depth is all that is needed to know its tree.
class Forest {
 public:
  explicit Forest(size_t blocks) : leaves_(blocks) {}

  [[nodiscard]] size_t size() const { return leaves_.size(); }
  [[nodiscard]] bool IsMatched(size_t block) const { return leaves_[block].matched; }
  [[nodiscard]] ptrdiff_t Offset(size_t block) const { return leaves_[block].offset; }

  // How many levels above this one the block's match stems from. A bad match of depth d has
  // survived d hashes, so the deeper a match, the less it is in doubt.
  [[nodiscard]] int Depth(size_t block) const { return leaves_[block].depth; }

  [[nodiscard]] std::vector<size_t> Unmatched() const;

  // Makes each match the root of a new tree.
  void Plant(const Matching& matching);

  // Removes a match that proved bad, and so its ancestors. What hung from them become trees.
  void Cut(size_t block);

  // Moves to the next level, which has `blocks` blocks, by splitting every match in two.
  void Split(size_t blocks);

  // The depth that `block` would have after Cut(cut).
  [[nodiscard]] int DepthAfterCut(size_t block, size_t cut) const;

 private:
  struct Leaf {
    int16_t offset = 0;
    uint8_t depth = 0;
    bool matched = false;
  };
  std::vector<Leaf> leaves_;
};

}  // namespace docex::paper
