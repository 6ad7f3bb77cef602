// Another round pays if the literals that it is likely to save cost more than its hashes. What the
// last round found is the guide, and a probe (match/probe.h) where that found too little to tell.
#include "core/fast/live/strategy.h"

#include <cmath>

#include "core/fast/match/probe.h"
#include "docex/summary.h"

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
// Any tool of this kind takes a few round trips, so this many descents count only their bytes.
constexpr int kFreeDescents = 2;
// A round trip that is worth this much shows a fast line, or a user in a hurry.
constexpr uint64_t kCostOfHaste = 64 << 10;

}  // namespace

Strategy::Strategy(ByteView file, int hash_bits, uint64_t round_trip_cost)
    : file_(file),
      hash_bits_(hash_bits),
      round_trip_cost_(std::min(round_trip_cost, kMaxFileSize)),
      missing_before_(file.size()) {}

Pace Strategy::pace() const {
  return round_trip_cost_ >= kCostOfHaste ? Pace::kHurried : Pace::kThorough;
}

// The bytes, both ways, of the hashes that cut `missing` bytes into blocks of `level`.
uint64_t Strategy::Cost(uint64_t missing, int level) const {
  return DivideUp(missing, uint64_t{1} << level) * (hash_bits_ + 3) / 8;
}

bool Strategy::Pays(const Grid& grid, uint64_t missing, int steps, uint64_t literals) const {
  const uint64_t wait = descents_ < kFreeDescents ? 0 : round_trip_cost_;
  const uint64_t cost =
      kRoundBytes + wait + Cost(missing, grid.level - steps) - Cost(missing, grid.level) * 7 / 8;
  // A cheap round is worth a try, whatever the last one found.
  if (cost <= std::max(literals / 64, std::min<uint64_t>(literals / 8, 256))) return true;
  const double price = static_cast<double>(literals) / missing;
  // Around lone edits, each level finds half as much as the one before.
  const double last_level = static_cast<double>(found_) / LowBits(std::max(1, last_steps_));
  if (last_level * (1 - 1.0 / (1 << steps)) * price > cost) return true;
  if (missing <= expected_missing_ || grid.level <= kSnippetLevel) return false;
  return (missing - expected_missing_) * price > wait + Cost(missing, kSnippetLevel);
}

// The first descent goes to blocks of about the root of the file's size, which is best if no other
// follows. A later one is the first of the plan that would cost least around lone edits.
int Strategy::StepsOnLongLine(const Grid& grid, uint64_t missing, uint64_t literals) const {
  const int most = std::max(1, grid.level - kTargetLevel);
  int best = 1;
  if (descents_ == 0) {
    const double allowed = std::min(round_trip_cost_ / 2.0, 2 * std::sqrt(missing));
    while (best < most && Cost(missing, grid.level - best - 1) <= allowed) ++best;
    return best;
  }
  uint64_t least = UINT64_MAX;
  for (int steps = 1; steps <= most; ++steps) {
    const uint64_t each = round_trip_cost_ + Cost(missing, grid.level - steps);
    for (int rounds = 1; rounds * steps <= most; ++rounds) {
      const uint64_t total = rounds * each + (literals >> rounds * steps);
      if (total < least) std::tie(least, best) = std::pair(total, steps);
    }
  }
  return best;
}

Strategy::Choice Strategy::Choose(const Grid& grid, std::span<const Range> holes, int rounds) {
  const uint64_t missing = TotalSize(holes);
  const bool searched = missing_before_ != 0;
  const uint64_t before = searched ? missing_before_ : missing;
  if (searched) found_ = before - std::min(before, missing);
  if (missing == 0 || rounds <= 1 || grid.level == kMinLevel || hopeless_) return {};

  const bool first = descents_ == 0;
  int steps = static_cast<int>(DivideUp(std::max(1, grid.level - kTargetLevel), rounds - 1));
  // Where every block is changed, two levels at once cost no more than one after the other.
  if (found_ == 0 && grid.level > 10) steps = std::max(steps, grid.level > 17 ? 3 : 2);
  if (first && grid.level > 10) steps = std::max({steps, kFirstSteps, grid.level - kFirstLevel});
  // Estimating takes time, so it waits until it is needed.
  std::optional<uint64_t> estimate;
  const auto literals = [&] {
    return estimate ? *estimate : estimate.emplace(EstimateLiterals(file_, holes));
  };
  if (round_trip_cost_ > 0) {
    steps = std::max(steps, StepsOnLongLine(grid, missing, first ? 0 : literals()));
  }
  steps = std::min(steps, static_cast<int>(LowBits(kStepBits)));
  if (DivideUp(missing, grid.block_size() >> steps) > kMaxOpenBlocks) return {};

  const bool may_probe = !probed_ && rounds > 2 && grid.level > kSnippetLevel + 1;
  // Where the first of two descents has found much, the second is worth its hashes.
  const bool promising = round_trip_cost_ > 0 && descents_ == 1 && found_ > before / 32;
  // Few files compress a hundredfold.
  const bool pays = promising || Pays(grid, missing, steps, missing / 100) ||
                    Pays(grid, missing, steps, literals());
  const uint64_t at_stake =
      kLeastProbedLiterals + (descents_ < kFreeDescents ? 0 : 4 * round_trip_cost_);
  if (may_probe && estimate.value_or(missing) >= at_stake &&
      (!pays || Stalled(grid, before, missing))) {
    probed_ = true;
    expected_missing_ = missing;
    missing_before_ = 0;
    return {AnswerKind::kProbe};
  }
  if (!pays) return {};
  missing_before_ = missing;
  last_steps_ = steps;
  ++descents_;
  return {AnswerKind::kHashes, steps};
}

void Strategy::Learn(size_t snippets_found) {
  hopeless_ = snippets_found < 2 && found_ < expected_missing_ / 32;
  expected_missing_ -= expected_missing_ / kLiveSnippets * snippets_found;
}

}  // namespace docex::fast
