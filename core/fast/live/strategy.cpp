// Another round pays if the literals that it is likely to save cost more than its hashes. What the
// last round found is the guide, and a probe (match/probe.h) where that found too little to tell.
#include "core/fast/live/strategy.h"

#include "core/fast/literals/literals.h"
#include "core/fast/match/probe.h"

namespace docex::fast {
namespace {

// The rounds are planned to reach this level.
constexpr int kTargetLevel = 4;
// The first answer has up to 16 blocks, or more of 1 MiB, since each round may read the whole file.
constexpr int kFirstSteps = 4;
constexpr int kFirstLevel = 20;
constexpr int kSnippetLevel = CeilLog2(kSnippetSize);
constexpr uint64_t kRoundBytes = 10;
constexpr uint64_t kLeastProbedLiterals = 16 << 10;

}  // namespace

// The bytes, both ways, of the hashes that cut `missing` bytes into blocks of `level`.
uint64_t Strategy::Cost(uint64_t missing, int level) const {
  return DivideUp(missing, uint64_t{1} << level) * (hash_bits_ + 3) / 8;
}

bool Strategy::Pays(const Grid& grid, uint64_t missing, int steps, uint64_t literals) const {
  const uint64_t cost =
      kRoundBytes + Cost(missing, grid.level - steps) - Cost(missing, grid.level) * 7 / 8;
  // A cheap round is worth a try, whatever the last one found.
  if (cost <= std::max(literals / 64, std::min<uint64_t>(literals / 8, 256))) return true;
  const double price = static_cast<double>(literals) / missing;
  // Around lone edits, each level finds half as much as the one before.
  const double last_level = static_cast<double>(found_) / LowBits(std::max(1, last_steps_));
  if (last_level * (1 - 1.0 / (1 << steps)) * price > cost) return true;
  if (missing <= expected_missing_ || grid.level <= kSnippetLevel) return false;
  return (missing - expected_missing_) * price > Cost(missing, kSnippetLevel);
}

Strategy::Choice Strategy::Choose(const Grid& grid, std::span<const Range> holes, int rounds) {
  const uint64_t missing = TotalSize(holes);
  const bool searched = missing_before_ != 0;
  const uint64_t before = searched ? missing_before_ : missing;
  if (searched) found_ = before - std::min(before, missing);
  if (missing == 0 || rounds <= 1 || grid.level == kMinLevel || hopeless_) return {};

  const bool first = last_steps_ == 0;
  int steps = static_cast<int>(DivideUp(std::max(1, grid.level - kTargetLevel), rounds - 1));
  // Where every block is changed, two levels at once cost no more than one after the other.
  if (found_ == 0 && grid.level > 10) steps = std::max(steps, grid.level > 17 ? 3 : 2);
  if (first && grid.level > 10) steps = std::max({steps, kFirstSteps, grid.level - kFirstLevel});
  steps = std::min(steps, static_cast<int>(LowBits(kStepBits)));
  if (DivideUp(missing, grid.block_size() >> steps) > kMaxOpenBlocks) return {};

  const bool may_probe = !probed_ && rounds > 2 && grid.level > kSnippetLevel + 1;
  // Estimating takes time, and few files compress a hundredfold.
  bool pays = Pays(grid, missing, steps, missing / 100);
  uint64_t literals = missing;
  if (!pays) pays = Pays(grid, missing, steps, literals = EstimateLiterals(file_, holes));
  if (may_probe && literals >= kLeastProbedLiterals && (!pays || Stalled(grid, before, missing))) {
    probed_ = true;
    expected_missing_ = missing;
    missing_before_ = 0;
    return {AnswerKind::kProbe};
  }
  if (!pays) return {};
  missing_before_ = missing;
  last_steps_ = steps;
  return {AnswerKind::kHashes, steps};
}

void Strategy::Learn(size_t snippets_found) {
  hopeless_ = snippets_found < 2 && found_ < expected_missing_ / 32;
  expected_missing_ -= expected_missing_ / kLiveSnippets * snippets_found;
}

}  // namespace docex::fast
