#include "core/fast/tables/rehearsal.h"

#include <algorithm>

namespace docex::fast {
namespace {

// The most matches that take one byte of the old file.
uint64_t MostCopies(const Matching& matching) {
  std::vector<std::pair<const uint8_t*, int>> edges;
  for (const std::vector<Piece>& pieces : {matching.Settled(), matching.Fresh()}) {
    for (const Piece& piece : pieces) {
      edges.emplace_back(piece.bytes.data(), 1);
      edges.emplace_back(piece.bytes.data() + piece.bytes.size(), -1);
    }
  }
  std::ranges::sort(edges);
  int64_t depth = 0;
  int64_t most = 1;
  for (const auto& [place, change] : edges) most = std::max(most, depth += change);
  return most;
}

}  // namespace

uint64_t Rehearsed::MostUnmatched() const {
  uint64_t most = 0;
  for (const std::vector<uint64_t>& indices : unmatched) most = std::max(most, indices.size());
  return most;
}

Rehearsal::Rehearsal(ByteView file, std::span<const ByteView> olds, const Layout& layout)
    : file_(file),
      margin_(layout.margin),
      count_copies_(!layout.exact()),
      fingerprint_(layout.hash_bits, layout.seed) {
  const Grid root = Grid::Root(file.size());
  const Words hashes = HashBlocks(file, fingerprint_, root.level);
  for (const ByteView old : olds) matchings_.emplace_back(old, fingerprint_, root, hashes);
}

Rehearsed Rehearsal::Step() {
  Rehearsed level;
  for (Matching& matching : matchings_) {
    if (started_) {
      const Grid& grid = matching.grid();
      matching.Split(
          HashLeftChildren(file_, fingerprint_, grid.level, matching.Unmatched(grid.parents())));
    }
    level.grid = matching.grid();
    Search(matching, margin_).RunThrough(kExactPass);
    for (const Block& block : matching.blocks()) {
      if (!block.matched()) continue;
      const ByteView wanted = level.grid.Block(block.index).Of(file_);
      if (AsText(wanted) != AsText(matching.Source(block))) level.vetoes.push_back(block.index);
    }
  }
  started_ = true;
  const auto sort_unique = [](std::vector<uint64_t>& indices) {
    std::ranges::sort(indices);
    indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  };
  sort_unique(level.vetoes);

  std::vector<uint64_t> all;
  for (Matching& matching : matchings_) {
    for (const uint64_t index : level.vetoes) matching.Unmatch(index);
    level.unmatched.push_back(matching.Unmatched(level.grid.blocks()));
    all.insert(all.end(), level.unmatched.back().begin(), level.unmatched.back().end());
    if (count_copies_) level.most_copies = std::max(level.most_copies, MostCopies(matching));
  }
  if (matchings_.size() > 1) sort_unique(all);
  for (const uint64_t index : all) Append(level.missing, level.grid.Block(index));
  return level;
}

}  // namespace docex::fast
