// Smaller leaves mean more levels of hashes but fewer bytes at the bottom. Each leaf size is tried.
#include "core/fast/tables/sizing.h"

#include <algorithm>

namespace docex::fast {
namespace {

// Time goes with the number of leaves, so leaves grow with the file until they have 32 bytes.
constexpr uint64_t kMostQuickLeaves = uint64_t{12} << 20;
constexpr int kQuickLeafLevel = 5;

std::optional<Layout> SizeWithLeaves(const Grid& leaves, const Tolerance& tolerance,
                                     uint64_t seed) {
  Layout layout{.seed = seed, .tolerance = tolerance};
  ChooseHash(leaves.file_size, tolerance.edits, BlocksTouched(tolerance, leaves), layout);
  if (!LeavesAllowed(leaves, layout.hash_bits)) return std::nullopt;
  for (Grid grid = Grid::Root(leaves.file_size); grid.level >= leaves.level; grid = grid.Below()) {
    TableShape table{grid, grid.level == leaves.level ? Symbols::kLeaves : Symbols::kHashes};
    table.cells = std::min(table.symbols(), ParityCode::CellsFor(BlocksTouched(tolerance, grid)));
    if (table.cells > kMaxCells) return std::nullopt;
    // Where every hash would be sent, start lower.
    const bool all = table.kind == Symbols::kHashes && table.cells == table.symbols();
    if (!all || !layout.levels.empty()) layout.levels.push_back({table});
  }
  return layout;
}

}  // namespace

uint64_t BlocksTouched(const Tolerance& tolerance, const Grid& grid) {
  if (tolerance.edits == 0) return 0;
  const uint64_t edits = std::min(tolerance.edits, grid.blocks());
  const uint64_t bytes = std::min(tolerance.bytes, grid.file_size);
  // Any place touches one block, even if it only deletes. Two new bytes can touch a second, and
  // each further block takes a block's worth more.
  const uint64_t straddling = std::min(edits, bytes / 2);
  return std::min(grid.blocks(), edits + straddling + ((bytes - 2 * straddling) >> grid.level));
}

void ChooseHash(uint64_t file_size, uint64_t edits, uint64_t unknowns, Layout& layout) {
  // A table repairs about as many false matches as its cells have bits, so the margin keeps them to
  // a few at each level. The remaining bits must reach across what one place may delete.
  layout.margin = std::clamp(CeilLog2(unknowns), 9, 23);
  const int reach = std::max(10, CeilLog2(file_size / std::max<uint64_t>(1, edits)) - 5);
  layout.hash_bits = std::min(kMaxHashBits, layout.margin + reach);
}

bool LeavesAllowed(const Grid& grid, int hash_bits) {
  return grid.level <= kMaxLeafLevel && 8 * grid.block_size() > static_cast<uint64_t>(hash_bits) &&
         (grid.blocks() <= kMostQuickLeaves || grid.level >= kQuickLeafLevel);
}

std::optional<Layout> SizeForTolerance(uint64_t file_size, const Tolerance& tolerance,
                                       uint64_t seed) {
  std::optional<Layout> best;
  for (int level = std::min(kMaxLeafLevel, Grid::Root(file_size).level); level >= kMinLevel;
       --level) {
    std::optional<Layout> layout = SizeWithLeaves({file_size, level}, tolerance, seed);
    if (layout && (!best || layout->Size() < best->Size())) best = std::move(layout);
  }
  return best;
}

std::optional<Layout> SizeForBudget(uint64_t file_size, uint64_t size, uint64_t seed) {
  std::optional<Layout> best;
  for (uint64_t low = 0, high = file_size + 1; low < high;) {
    const uint64_t edits = low + (high - low) / 2;
    std::optional<Layout> layout = SizeForTolerance(file_size, {edits, edits}, seed);
    if (layout && layout->Size() <= size) {
      best = std::move(layout);
      low = edits + 1;
    } else {
      high = edits;
    }
  }
  return best;
}

}  // namespace docex::fast
