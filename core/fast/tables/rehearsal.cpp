// At each level, tries each optional pass of the search, and keeps it only if it finds more than
// its vetoes cost.
#include "core/fast/tables/rehearsal.h"

#include <algorithm>
#include <utility>

namespace docex::fast {
namespace {

constexpr uint64_t kManyBlocks = 512;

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
  for (const std::vector<uint64_t>& indices : unmatched)
    most = std::max<uint64_t>(most, indices.size());
  return most;
}

Rehearsal::Rehearsal(ByteView file, std::span<const ByteView> olds, std::span<ScanMemo> memos,
                     const Layout& layout)
    : file_(file),
      memos_(memos),
      margin_(layout.margin),
      count_copies_(!layout.exact()),
      fingerprint_(layout.hash_bits, layout.seed) {
  const Grid root = Grid::Root(file.size());
  const Words hashes = HashBlocks(file, fingerprint_, root.level);
  for (const ByteView old : olds) matchings_.emplace_back(old, fingerprint_, root, hashes);
}

Rehearsal::PassResult Rehearsal::Try(Pass pass, std::span<Search> searches) {
  PassResult result;
  for (size_t i = 0; i < matchings_.size(); ++i) {
    const Matching& matching = matchings_[i];
    std::vector<const Block*> open;
    for (const Block& block : matching.blocks()) {
      if (!block.matched()) open.push_back(&block);
    }
    searches[i].Run(pass);
    std::vector<uint64_t>& matched = result.matched.emplace_back();
    for (const Block* block : open) {
      if (!block->matched()) continue;
      matched.push_back(block->index);
      const ByteView wanted = matching.grid().Block(block->index).Of(file_);
      if (AsText(wanted) == AsText(matching.Source(*block))) {
        ++result.right;
      } else {
        result.wrong.push_back(block->index);
      }
    }
  }
  return result;
}

void Rehearsal::Match(Rehearsed& level) {
  std::vector<Search> searches;
  uint64_t open = 0;
  for (size_t i = 0; i < matchings_.size(); ++i) {
    searches.emplace_back(matchings_[i], margin_, &memos_[i]);
    open += matchings_[i].blocks().size();
  }
  level.vetoes = Try(Pass::kNeighbours, searches).wrong;
  const uint64_t skipped = std::exchange(skipped_passes_, 0);
  for (size_t i = 0; i < kOptionalPasses.size(); ++i) {
    if ((skipped >> i & 1) != 0) continue;
    const PassResult result = Try(kOptionalPasses[i], searches);
    // A scan of a large file that found little will find little at the very next level, too.
    const bool slow = kOptionalPasses[i] != Pass::kNear && open >= kManyBlocks;
    if (slow && result.right < open / 16) skipped_passes_ |= 1 << i;
    // A match saves two hashes or more, and a veto costs about one.
    if (2 * result.right > result.wrong.size()) {
      level.passes |= 1 << i;
      level.vetoes.insert(level.vetoes.end(), result.wrong.begin(), result.wrong.end());
      continue;
    }
    for (size_t k = 0; k < matchings_.size(); ++k) {
      for (const uint64_t index : result.matched[k]) matchings_[k].Unmatch(index);
    }
  }
}

Rehearsed Rehearsal::Step(bool eager) {
  if (eager) skipped_passes_ = 0;
  if (std::exchange(started_, true)) {
    for (Matching& matching : matchings_) {
      const Grid& grid = matching.grid();
      matching.Split(
          HashLeftChildren(file_, fingerprint_, grid.level, matching.Unmatched(grid.parents())));
    }
  }
  Rehearsed level{matchings_.front().grid()};
  Match(level);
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
