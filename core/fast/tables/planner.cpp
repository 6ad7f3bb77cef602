// The price need not fall at every level, so the search cannot just stop at the first rise. But the
// fine levels take most of the time, so it does not try them all either. Weigh strikes the balance.
#include "core/fast/tables/planner.h"

#include <algorithm>
#include <utility>

#include "core/fast/literals/literals.h"
#include "core/fast/match/probe.h"
#include "core/fast/tables/sizing.h"

namespace docex::fast {
namespace {

constexpr size_t kProbeSnippets = 512;
constexpr uint64_t kUnknown = ~uint64_t{0};
// Larger blocks are nearly always worth splitting, and estimating literals takes time.
constexpr int kFirstEstimatedLevel = 10;
// The total may rise a little until blocks are this small, and fit between the changes.
constexpr int kFineLevel = 6;
// The fine levels have most of the blocks, so each must save a byte for every so many of them.
constexpr uint64_t kBlocksPerByte = 2;

// With Aim::kQuickToApply, the time for so many of the file's blocks counts as one byte.
constexpr uint64_t kBlocksWorthAByte = 16384;

// A way to end at one level.
struct Option {
  Ending ending = Ending::kLeaves;
  uint64_t bytes = kUnknown;  // Estimated.
};

// What the payload comes to if it stops at one level.
struct Stop {
  Ending ending = Ending::kLeaves;
  uint64_t total = kUnknown;  // In bytes, with the levels above. Unknown if it cannot stop here.
  double byte_price = 1;      // What one missing byte costs there, after compression.
};

// What it takes to list a level's vetoes.
uint64_t VetoBits(const Rehearsed& level) {
  const uint64_t count = level.vetoes.size();
  return count * (BitWidth(level.grid.blocks() / std::max<uint64_t>(1, count)) + 2);
}

class Planner {
 public:
  Planner(ByteView file, std::span<const ByteView> olds, const Layout& layout, Aim aim)
      : file_(file), olds_(olds), aim_(aim), plan_{layout} {}

  std::optional<Plan> Run(const Progress& progress) {
    plan_.memos.resize(olds_.size());
    Rehearsal rehearsal(file_, olds_, plan_.memos, plan_.layout);
    while (Weigh(plan_.levels.emplace_back(rehearsal.Step(AwaitsProbedBytes())))) {
      progress(static_cast<double>(plan_.levels.size()) / Grid::Root(file_.size()).level);
    }
    if (best_depth_ == 0) return std::nullopt;
    plan_.levels.resize(best_depth_);
    plan_.estimated_size = best_total_;
    return std::move(plan_);
  }

 private:
  // Takes the level that was just rehearsed, and says whether to rehearse the next.
  bool Weigh(const Rehearsed& level) {
    // Having this level at all costs its vetoes.
    spent_bits_ += VetoBits(level);

    // If it found next to nothing, learn whether deeper levels can do better.
    const uint64_t missing_above = std::exchange(missing_, TotalSize(level.missing));
    ProbeIfStalled(level, missing_above);

    // One choice is to stop here, and send what is missing.
    const bool is_deepest = IsDeepest(level);
    const Stop stop = PriceStop(level, is_deepest);
    if (stop.total < best_total_) KeepAsBest(stop);
    if (is_deepest) return false;

    // The other is to pay for this level's table of hashes, and go on.
    spent_bits_ += Cells(level) * plan_.layout.hash_bits;
    const bool go_on = DeeperMayBeCheaper(level, stop);
    if (stop.total != kUnknown) total_above_ = stop.total;
    return go_on;
  }

  // Whether a further level is impossible, or has nothing left to find.
  bool IsDeepest(const Rehearsed& level) const {
    const uint64_t most_cells = aim_ == Aim::kOutline ? kMostOutlineCells : kMaxCells / 2;
    return level.grid.level == kMinLevel || Cells(level) > most_cells || findable_ == 0 ||
           (missing_ == 0 && plan_.layout.exact());
  }

  Stop PriceStop(const Rehearsed& level, bool is_deepest) const {
    const Option option = BestOption(level, is_deepest);
    if (option.bytes == kUnknown) return {};
    const uint64_t time = aim_ != Aim::kFewestBytes ? level.grid.blocks() / kBlocksWorthAByte : 0;
    return {.ending = option.ending,
            .total = spent_bits_ / 8 + option.bytes + time,
            .byte_price = std::min(1.0, (option.bytes + 1.0) / (missing_ + 1))};
  }

  void KeepAsBest(const Stop& stop) {
    best_total_ = stop.total;
    plan_.layout.ending = stop.ending;
    // The old files help only if the bytes found in them are worth more than the finding cost.
    const bool pays = spent_bits_ / 8.0 < (file_.size() - missing_) * stop.byte_price;
    best_depth_ = pays ? plan_.levels.size() : 0;
  }

  bool DeeperMayBeCheaper(const Rehearsed& level, const Stop& stop) const {
    // The hashes alone already cost as much as the best stop, or as the file.
    if (spent_bits_ / 8 >= std::min<uint64_t>(best_total_, file_.size())) return false;
    // There is no price to judge by yet, or there is reason to expect a sudden gain.
    if (stop.total == kUnknown || AwaitsProbedBytes()) return true;
    // The price has stopped falling, and all that is left to find would not repay the hashes.
    if (stop.total >= total_above_ && spent_bits_ / 8.0 > findable_ * stop.byte_price) return false;
    // A coarse level is quick to try. A fine one is tried only if this one saved enough.
    return level.grid.level > kFineLevel ||
           stop.total + level.MostUnmatched() / kBlocksPerByte < total_above_;
  }

  // Whether the probe promised much that has not been found yet, and the next level's blocks are
  // about the size of its snippets, so that they may find it.
  bool AwaitsProbedBytes() const {
    const int level = plan_.levels.empty() ? 0 : plan_.levels.back().grid.level;
    return missing_ > promised_missing_ && level >= kFineLevel && level <= kFineLevel + 2;
  }

  // About how many cells this level's table needs.
  uint64_t Cells(const Rehearsed& level) const {
    const auto& tolerance = plan_.layout.tolerance;
    const uint64_t exact = level.MostUnmatched() + level.MostUnmatched() / 64;
    return std::min(level.grid.blocks(), tolerance ? TolerantCells(level, *tolerance) : exact);
  }

  // Probes at most once, and sets `findable_` and `promised_missing_` from what it finds.
  void ProbeIfStalled(const Rehearsed& level, uint64_t missing_above) {
    if (findable_ != kUnknown || !Stalled(level.grid, missing_above, missing_)) return;
    // A tolerant payload must reach its leaves, unless nothing at all has been found.
    if (!plan_.layout.exact() && missing_ < file_.size()) return;
    const Words probe = MakeProbe(file_, level.missing, kProbeSnippets);
    for (const ByteView old : olds_) {
      const uint64_t found = CountSnippets(old, probe);
      findable_ =
          std::min(findable_, found < kProbeSnippets / 128 ? 0 : missing_ / kProbeSnippets * found);
    }
    if (findable_ >= missing_ / 4) promised_missing_ = missing_ - findable_ / 2;
  }

  // The cheaper way to send what is missing at this level: a table of leaves, or literals.
  Option BestOption(const Rehearsed& level, bool is_deepest) const {
    Option best;
    const int hash_bits = plan_.layout.hash_bits;
    if (LeavesAllowed(level.grid, hash_bits)) {
      const TableShape leaves{level.grid, Symbols::kLeaves};
      best = {Ending::kLeaves, Cells(level) * leaves.CellBits(hash_bits) / 8};
    }
    if (!plan_.layout.exact() || (!is_deepest && level.grid.level > kFirstEstimatedLevel))
      return best;
    Option literals{Ending::kLiterals, EstimateLiterals(file_, level.missing)};
    if (std::ranges::count(level.unmatched, level.unmatched[0]) != std::ssize(olds_)) {
      literals = {Ending::kListedLiterals, literals.bytes + 4 * level.missing.size()};
    }
    return literals.bytes < best.bytes ? literals : best;
  }

  ByteView file_;
  std::span<const ByteView> olds_;
  Aim aim_;
  Plan plan_;
  uint64_t spent_bits_ = 0;          // On the hashes and vetoes of the levels so far.
  uint64_t missing_ = file_.size();  // The bytes that some receiver lacks at the latest level.
  uint64_t total_above_ = kUnknown;  // Of the stop that was priced before this level's.
  // The cheapest stop so far, and its number of levels: 0 if even that does not pay.
  uint64_t best_total_ = kUnknown;
  size_t best_depth_ = 0;
  // By the probe: how many of the bytes then missing can be found, and how few should stay missing.
  uint64_t findable_ = kUnknown;
  uint64_t promised_missing_ = kUnknown;
};

}  // namespace

std::optional<Plan> MakePlan(ByteView file, std::span<const ByteView> olds, const Layout& layout,
                             Aim aim, const Progress& progress) {
  return Planner(file, olds, layout, aim).Run(progress);
}

uint64_t TolerantCells(const Rehearsed& level, const Tolerance& tolerance) {
  // A change costs a block in each copy of its bytes, and can cost one more by hiding a neighbour.
  const uint64_t changed = BlocksTouched(tolerance, level.grid) * level.most_copies;
  return ParityCode::CellsFor(
      std::min(level.grid.blocks(), level.MostUnmatched() + changed + changed / 4));
}

}  // namespace docex::fast
