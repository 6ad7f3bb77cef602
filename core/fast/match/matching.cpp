// Only open blocks are kept one by one. Settled matches are joined into stretches, so memory goes
// with the number of changes and not with the size of the file.
#include "core/fast/match/matching.h"

#include <algorithm>
#include <cassert>

#include "core/base/parallel.h"

namespace docex::fast {

Matching::Matching(ByteView old, const Fingerprint& fingerprint, Grid grid,
                   std::span<const uint32_t> hashes)
    : old_(old), fingerprint_(fingerprint), grid_(grid) {
  assert(hashes.size() == grid.blocks());
  blocks_.reserve(hashes.size());
  for (const uint32_t hash : hashes) blocks_.push_back({blocks_.size(), hash});
}

std::vector<uint64_t> Matching::Unmatched(uint64_t limit) const {
  std::vector<uint64_t> indices;
  for (const Block& block : blocks_) {
    if (!block.matched() && block.index < limit) indices.push_back(block.index);
  }
  return indices;
}

std::vector<Gap> Matching::Gaps() {
  std::vector<Gap> gaps;
  const auto adjacent = [&](size_t i) {
    return i > 0 && i < blocks_.size() && blocks_[i - 1].index + 1 == blocks_[i].index;
  };
  const int64_t end_shift = static_cast<int64_t>(old_.size() - grid_.file_size);
  auto after = settled_.begin();
  for (size_t first = 0, end = 0; first < blocks_.size(); first = end) {
    end = first + 1;
    if (blocks_[first].matched()) continue;
    while (adjacent(end) && !blocks_[end].matched()) ++end;
    const uint64_t position = grid_.Block(blocks_[first].index).begin;
    while (after != settled_.end() && after->range.begin < position) ++after;
    const int64_t left = after == settled_.begin() ? 0 : std::prev(after)->shift;
    const int64_t right = after == settled_.end() ? end_shift : after->shift;
    gaps.push_back({blocks().subspan(first, end - first),
                    adjacent(first) ? blocks_[first - 1].shift : left,
                    adjacent(end) ? blocks_[end].shift : right});
  }
  return gaps;
}

std::vector<Range> Matching::Missing() const {
  std::vector<Range> ranges;
  for (const Block& block : blocks_) {
    if (!block.matched()) Append(ranges, grid_.Block(block.index));
  }
  return ranges;
}

ByteView Matching::Source(const Block& block) const {
  const Range range = grid_.Block(block.index);
  return old_.subspan(range.begin + block.shift, range.size());
}

bool Matching::TryAt(Block& block, int64_t shift) const {
  const Range range = grid_.Block(block.index);
  const int64_t position = static_cast<int64_t>(range.begin) + shift;
  if (block.matched() || position < 0 || position + range.size() > old_.size() ||
      fingerprint_.Hash(old_.subspan(position, range.size())) != block.hash) {
    return false;
  }
  block.shift = shift;
  return true;
}

void Matching::Join(std::vector<Stretch>& stretches, const Stretch& next) {
  if (!stretches.empty() && stretches.back().range.end == next.range.begin &&
      stretches.back().shift == next.shift) {
    stretches.back().range.end = next.range.end;
  } else {
    stretches.push_back(next);
  }
}

std::vector<Matching::Stretch> Matching::FreshStretches() const {
  std::vector<Stretch> stretches;
  for (const Block& block : blocks_) {
    if (block.matched()) Join(stretches, {grid_.Block(block.index), block.shift});
  }
  return stretches;
}

std::vector<Piece> Matching::Pieces(std::span<const Stretch> stretches) const {
  std::vector<Piece> pieces;
  pieces.reserve(stretches.size());
  for (const auto& [range, shift] : stretches) {
    pieces.push_back({range.begin, old_.subspan(range.begin + shift, range.size())});
  }
  return pieces;
}

std::vector<Piece> Matching::Fresh() const { return Pieces(FreshStretches()); }

std::vector<Piece> Matching::Settled() const { return Pieces(settled_); }

bool Matching::Unmatch(uint64_t index) {
  const auto block = std::ranges::lower_bound(blocks_, index, {}, &Block::index);
  if (block == blocks_.end() || block->index != index) return false;
  block->shift = Block::kUnmatched;
  return true;
}

Piece Matching::Reopen(uint64_t index) {
  const Range range = grid_.Block(index);
  auto stretch = std::ranges::upper_bound(settled_, range.begin, {},
                                          [](const Stretch& s) { return s.range.end; });
  assert(stretch != settled_.end() && stretch->range.begin <= range.begin);
  const Stretch whole = *stretch;
  stretch = settled_.erase(stretch);
  for (const Range part : {Range{range.end, whole.range.end}, {whole.range.begin, range.begin}}) {
    if (part.size() > 0) stretch = settled_.insert(stretch, {part, whole.shift});
  }
  // Every level above agreed with these bytes, so their hash is the block's even if they are wrong.
  const ByteView bytes = Source({index, 0, whole.shift});
  blocks_.insert(std::ranges::lower_bound(blocks_, index, {}, &Block::index),
                 {index, fingerprint_.Hash(bytes)});
  return {range.begin, bytes};
}

void Matching::Drop(std::span<const Range> ranges) {
  std::erase_if(blocks_, [&](const Block& block) {
    const uint64_t position = grid_.Block(block.index).begin;
    const auto range = std::ranges::upper_bound(ranges, position, {}, &Range::end);
    return range != ranges.end() && range->begin <= position;
  });
}

void Matching::Settle() {
  const std::vector<Stretch> fresh = FreshStretches();
  if (fresh.empty()) return;
  std::vector<Stretch> all(settled_.size() + fresh.size());
  const auto position = [](const Stretch& stretch) { return stretch.range.begin; };
  std::ranges::merge(settled_, fresh, all.begin(), {}, position, position);
  settled_.clear();
  for (const Stretch& stretch : all) Join(settled_, stretch);
  std::erase_if(blocks_, [](const Block& block) { return block.matched(); });
}

void Matching::Split(std::span<const uint32_t> left_hashes) {
  Settle();
  const uint64_t parents = grid_.parents();
  grid_ = grid_.Below();
  const LinearMap unshift = fingerprint_.Shift(-static_cast<int64_t>(grid_.block_size()));
  std::vector<Block> children;
  children.reserve(2 * blocks_.size());
  size_t used = 0;
  for (const Block& parent : blocks_) {
    const bool has_right = parent.index < parents;
    const uint32_t left = has_right ? left_hashes[used++] : parent.hash;
    children.push_back({2 * parent.index, left});
    if (has_right) children.push_back({2 * parent.index + 1, unshift(parent.hash ^ left)});
  }
  assert(used == left_hashes.size());
  blocks_ = std::move(children);
}

std::vector<uint32_t> HashBlocks(ByteView file, const Fingerprint& fingerprint, int level) {
  const Grid grid{file.size(), level};
  std::vector<uint32_t> hashes(grid.blocks());
  ForEachIndex(hashes.size(), file.size(),
               [&](size_t i) { hashes[i] = fingerprint.Hash(grid.Block(i).Of(file)); });
  return hashes;
}

std::vector<uint32_t> HashLeftChildren(ByteView file, const Fingerprint& fingerprint, int level,
                                       std::span<const uint64_t> parents) {
  const Grid below{file.size(), level - 1};
  std::vector<uint32_t> hashes(parents.size());
  ForEachIndex(parents.size(), parents.size() << below.level, [&](size_t i) {
    hashes[i] = fingerprint.Hash(below.Block(2 * parents[i]).Of(file));
  });
  return hashes;
}

}  // namespace docex::fast
