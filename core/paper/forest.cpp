// Only the leaves are stored. A leaf of depth d shares its tree with the 2^d aligned blocks around
// it.
#include "core/paper/forest.h"

#include <algorithm>

namespace docex::paper {

std::vector<size_t> Forest::Unmatched() const {
  std::vector<size_t> blocks;
  for (size_t block = 0; block < size(); ++block) {
    if (!IsMatched(block)) blocks.push_back(block);
  }
  return blocks;
}

void Forest::Plant(const Matching& matching) {
  for (const Match& match : matching) {
    leaves_[match.block] = {static_cast<int16_t>(match.offset), 0, true};
  }
}

void Forest::Cut(size_t block) {
  const size_t width = size_t{1} << Depth(block);
  const size_t first = block - block % width;
  for (size_t other = first; other < std::min(first + width, size()); ++other) {
    if (other == block) continue;
    leaves_[other].depth = static_cast<uint8_t>(DepthAfterCut(other, block));
  }
  leaves_[block] = {};
}

void Forest::Split(size_t blocks) {
  leaves_.resize(blocks);
  for (size_t block = blocks; block-- > 0;) {
    leaves_[block] = leaves_[block / 2];
    if (IsMatched(block)) ++leaves_[block].depth;
  }
}

int Forest::DepthAfterCut(size_t block, size_t cut) const {
  const int below_common_ancestor = BitWidth(block ^ cut) - 1;
  return std::min(Depth(block), below_common_ancestor);
}

}  // namespace docex::paper
