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

// A way to end at one level.
struct Option {
  Ending ending = Ending::kLeaves;
  uint64_t bytes = kUnknown;  // Estimated.
};

class Planner {
 public:
  Planner(ByteView file, std::span<const ByteView> olds, const Layout& layout)
      : file_(file), olds_(olds), plan_{layout} {}

  std::optional<Plan> Run(const Progress& progress) {
    plan_.memos.resize(olds_.size());
    Rehearsal rehearsal(file_, olds_, plan_.memos, plan_.layout);
    while (Weigh(plan_.levels.emplace_back(rehearsal.Step(Expecting())))) {
      progress(static_cast<double>(plan_.levels.size()) / Grid::Root(file_.size()).level);
    }
    if (depth_ == 0) return std::nullopt;
    plan_.levels.resize(depth_);
    plan_.estimated_size = least_;
    return std::move(plan_);
  }

 private:
  // Whether the probe promised much that has not been found yet, and the next level may find it.
  bool Expecting() const {
    const int level = plan_.levels.empty() ? 0 : plan_.levels.back().grid.level;
    return missing_before_ > promised_missing_ && level > kFineLevel - 1 && level <= kFineLevel + 2;
  }

  // Notes whether ending at `level` is the best so far, and says whether to try the next.
  bool Weigh(const Rehearsed& level) {
    const uint64_t vetoes = level.vetoes.size();
    bits_ += vetoes * (BitWidth(level.grid.blocks() / std::max<uint64_t>(1, vetoes)) + 2);
    const uint64_t missing = TotalSize(level.missing);
    Probe(level, std::exchange(missing_before_, missing));
    const bool last = level.grid.level == kMinLevel || (missing == 0 && plan_.layout.exact()) ||
                      findable_ == 0 || Cells(level) > kMaxCells / 2;
    const Option option = BestOption(level, last);
    const double price = std::min(1.0, (option.bytes + 1.0) / (missing + 1));
    const uint64_t total = option.bytes == kUnknown ? kUnknown : bits_ / 8 + option.bytes;
    if (total < least_) {
      least_ = total;
      plan_.layout.ending = option.ending;
      depth_ = bits_ / 8.0 < (file_.size() - missing) * price ? plan_.levels.size() : 0;
    }
    bits_ += Cells(level) * plan_.layout.hash_bits;
    if (last || bits_ / 8 >= std::min<uint64_t>(least_, file_.size())) return false;
    if (total == kUnknown) return true;
    const uint64_t previous = std::exchange(previous_total_, total);
    if (Expecting()) return true;
    if (total >= previous && bits_ / 8.0 > findable_ * price) return false;
    return level.grid.level > kFineLevel ||
           total + level.MostUnmatched() / kBlocksPerByte < previous;
  }

  uint64_t Cells(const Rehearsed& level) const {
    const auto& tolerance = plan_.layout.tolerance;
    const uint64_t exact = level.MostUnmatched() + level.MostUnmatched() / 64;
    return std::min(level.grid.blocks(), tolerance ? TolerantCells(level, *tolerance) : exact);
  }

  void Probe(const Rehearsed& level, uint64_t missing_before) {
    const uint64_t missing = TotalSize(level.missing);
    if (findable_ != kUnknown || !Stalled(level.grid, missing_before, missing)) return;
    // A tolerant payload must reach its leaves, unless nothing at all has been found.
    if (!plan_.layout.exact() && missing < file_.size()) return;
    const Words probe = MakeProbe(file_, level.missing, kProbeSnippets);
    for (const ByteView old : olds_) {
      const uint64_t found = CountSnippets(old, probe);
      findable_ =
          std::min(findable_, found < kProbeSnippets / 128 ? 0 : missing / kProbeSnippets * found);
    }
    if (findable_ >= missing / 4) promised_missing_ = missing - findable_ / 2;
  }

  Option BestOption(const Rehearsed& level, bool last) const {
    Option best;
    const int hash_bits = plan_.layout.hash_bits;
    if (LeavesAllowed(level.grid, hash_bits)) {
      const TableShape leaves{level.grid, Symbols::kLeaves};
      best = {Ending::kLeaves, Cells(level) * leaves.CellBits(hash_bits) / 8};
    }
    if (!plan_.layout.exact() || (!last && level.grid.level > kFirstEstimatedLevel)) return best;
    Option literals{Ending::kLiterals, EstimateLiterals(file_, level.missing)};
    if (std::ranges::count(level.unmatched, level.unmatched[0]) != std::ssize(olds_)) {
      literals = {Ending::kListedLiterals, literals.bytes + 4 * level.missing.size()};
    }
    return literals.bytes < best.bytes ? literals : best;
  }

  ByteView file_;
  std::span<const ByteView> olds_;
  Plan plan_;
  size_t depth_ = 0;           // The levels of the best ending so far, if it pays.
  uint64_t least_ = kUnknown;  // Its total.
  uint64_t previous_total_ = kUnknown;
  uint64_t bits_ = 0;  // Spent on hashes and vetoes.
  uint64_t missing_before_ = file_.size();
  uint64_t findable_ = kUnknown;  // Of the bytes that were missing at the probe.
  uint64_t promised_missing_ = kUnknown;
};

}  // namespace

std::optional<Plan> MakePlan(ByteView file, std::span<const ByteView> olds, const Layout& layout,
                             const Progress& progress) {
  return Planner(file, olds, layout).Run(progress);
}

uint64_t TolerantCells(const Rehearsed& level, const Tolerance& tolerance) {
  // A change costs a block in each copy of its bytes, and can cost one more by hiding a neighbour.
  const uint64_t changed = BlocksTouched(tolerance, level.grid) * level.most_copies;
  return ParityCode::CellsFor(
      std::min(level.grid.blocks(), level.MostUnmatched() + changed + changed / 4));
}

}  // namespace docex::fast
