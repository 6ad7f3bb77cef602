#include "core/fast/tables/fitting.h"

#include <algorithm>

#include "core/base/parallel.h"
#include "core/base/progress.h"
#include "core/fast/code/solver.h"
#include "core/fast/literals/literals.h"
#include "core/fast/match/probe.h"
#include "core/fast/tables/codec.h"
#include "core/fast/tables/rehearsal.h"
#include "core/fast/tables/sizing.h"
#include "docex/wire.h"

namespace docex::fast {
namespace {

constexpr size_t kProbeSnippets = 512;
constexpr int kSeedsTried = 3;
constexpr uint64_t kNoEnding = ~uint64_t{0};
// A level must save a byte for every so many blocks that it has, to go on to the next.
constexpr uint64_t kBlocksPerByte = 2;

// A rehearsal, and where it is best to end.
struct Plan {
  Layout layout;  // Without its levels.
  std::vector<Rehearsed> levels;
  uint64_t size = kNoEnding;  // Estimated.
};

// The cells that a tolerant table needs: what the old files lack, and what changes to them add.
uint64_t TolerantCells(const Rehearsed& level, const Tolerance& tolerance) {
  // A change costs a block in each copy of its bytes, and can cost one more by hiding a neighbour.
  const uint64_t changed = BlocksTouched(tolerance, level.grid) * level.most_copies;
  return ParityCode::CellsFor(
      std::min(level.grid.blocks(), level.MostUnmatched() + changed + changed / 4));
}

// Descends while a smaller total seems within reach.
class Planner {
 public:
  Planner(ByteView file, std::span<const ByteView> olds, const Layout& layout)
      : file_(file), olds_(olds), plan_{layout} {}

  std::optional<Plan> Run(const Progress& progress) {
    Rehearsal rehearsal(file_, olds_, plan_.layout);
    uint64_t previous_size = kNoEnding;
    for (uint64_t before = file_.size();;) {
      const Rehearsed& level = plan_.levels.emplace_back(rehearsal.Step());
      progress(static_cast<double>(plan_.levels.size()) / Grid::Root(file_.size()).level);
      bits_ += level.vetoes.size() * VetoBits(level);
      const uint64_t missing = TotalSize(level.missing);
      const bool last = level.grid.level == kMinLevel || (missing == 0 && plan_.layout.exact()) ||
                        Hopeless(level, std::exchange(before, missing));
      const uint64_t size = BestEnding(level, last);
      bits_ += Cells(level) * plan_.layout.hash_bits;
      // The total has one low point, though it may rise a little before the blocks are small enough
      // to fit between changes. The lowest levels have most of the blocks, so they must pay well.
      const uint64_t previous = std::exchange(previous_size, size);
      const uint64_t time = level.MostUnmatched() / kBlocksPerByte;
      if (last || bits_ / 8 >= std::min<uint64_t>(plan_.size, file_.size())) break;
      if (level.grid.level <= 6 && size != kNoEnding && size + time >= previous) break;
    }
    if (depth_ == 0) return std::nullopt;
    plan_.levels.resize(depth_);
    return std::move(plan_);
  }

 private:
  static uint64_t VetoBits(const Rehearsed& level) {
    return BitWidth(level.grid.blocks() / std::max<size_t>(1, level.vetoes.size())) + 2;
  }

  uint64_t Cells(const Rehearsed& level) const {
    const auto& tolerance = plan_.layout.tolerance;
    const uint64_t exact = level.MostUnmatched() + level.MostUnmatched() / 64;
    return std::min(level.grid.blocks(), tolerance ? TolerantCells(level, *tolerance) : exact);
  }

  bool Hopeless(const Rehearsed& level, uint64_t before) {
    if (Cells(level) > kMaxCells / 2) return true;
    if (probed_ || !Stalled(level.grid, before, TotalSize(level.missing))) return false;
    probed_ = true;
    const Words probe = MakeProbe(file_, level.missing, kProbeSnippets);
    // Leaves must come from a table if there is a tolerance, unless nothing is to be gained.
    if (!plan_.layout.exact() && TotalSize(level.missing) < file_.size()) return false;
    return std::ranges::any_of(
        olds_, [&](ByteView old) { return CountSnippets(old, probe) < kProbeSnippets / 64; });
  }

  // The least total with an ending at this level, which becomes the plan if it is the least so far.
  uint64_t BestEnding(const Rehearsed& level, bool last) {
    uint64_t least = kNoEnding;
    // The hashes must cost less than the bytes that they found, or the whole file is smaller.
    const double missing = std::max<uint64_t>(1, TotalSize(level.missing));
    const auto consider = [&](Ending ending, uint64_t bytes) {
      least = std::min(least, bits_ / 8 + bytes);
      const double saved = (file_.size() - missing) * std::min(1.0, (bytes + 1) / missing);
      if (bits_ / 8 + bytes >= plan_.size || bits_ / 8.0 >= saved) return;
      plan_.size = bits_ / 8 + bytes;
      plan_.layout.ending = ending;
      depth_ = plan_.levels.size();
    };
    const int hash_bits = plan_.layout.hash_bits;
    if (LeavesAllowed(level.grid, hash_bits)) {
      const TableShape leaves{level.grid, Symbols::kLeaves};
      consider(Ending::kLeaves, Cells(level) * leaves.CellBits(hash_bits) / 8);
    }
    // Larger blocks are nearly always worth splitting, and estimating takes time.
    const bool worth_estimating = last || level.grid.level <= 10;
    if (plan_.layout.exact() && worth_estimating) {
      const uint64_t literals = EstimateLiterals(file_, level.missing);
      if (std::ranges::count(level.unmatched, level.unmatched[0]) == std::ssize(olds_)) {
        consider(Ending::kLiterals, literals);
      } else {
        consider(Ending::kListedLiterals, literals + 4 * level.missing.size());
      }
    }
    return least;
  }

  ByteView file_;
  std::span<const ByteView> olds_;
  Plan plan_;
  size_t depth_ = 0;   // The levels of the best ending so far.
  uint64_t bits_ = 0;  // Spent above the current level.
  bool probed_ = false;
};

// The smallest table that every receiver can solve.
TableShape FitTable(const Rehearsed& level, Symbols kind, uint64_t seed) {
  TableShape table{level.grid, kind};
  std::vector<std::span<const uint64_t>> unknowns;
  for (const std::vector<uint64_t>& indices : level.unmatched) {
    unknowns.emplace_back(indices.begin(), std::ranges::lower_bound(indices, table.symbols()));
    table.cells = std::max<uint64_t>(table.cells, unknowns.back().size());
  }
  // A small table is quick to try, and another salt is cheaper than another cell. A large one
  // seldom does with less than 0.7% to spare, as about that many of its cells are empty.
  const uint64_t salts = table.cells < 200 ? 16 : 1;
  const uint64_t step = 1 + table.cells / 200;
  if (table.cells >= 1000) table.cells += table.cells * (BitWidth(table.cells) - 6) / 600;
  for (; table.cells < table.symbols(); table.cells += step) {
    for (table.salt = 0; table.salt < salts; ++table.salt) {
      const ParityCode code = table.Code(seed);
      const auto solves = [&](auto indices) { return Solver::Create(code, indices).has_value(); };
      if (std::ranges::all_of(unknowns, solves)) return table;
    }
  }
  return {level.grid, kind, table.symbols()};
}

Layout LayOut(const Plan& plan) {
  Layout layout = plan.layout;
  for (const Rehearsed& level : plan.levels) {
    const bool last = &level == &plan.levels.back();
    TableShape table{level.grid, last ? Symbols::kLeaves : Symbols::kHashes};
    if (layout.tolerance) {
      table.cells = std::min(table.symbols(), TolerantCells(level, *layout.tolerance));
    } else if (!last || layout.ending == Ending::kLeaves) {
      table = FitTable(level, table.kind, layout.seed);
    }
    // Start at the first level that is any use.
    const bool useless = layout.tolerance ? table.cells == table.symbols()
                                          : std::ranges::all_of(level.unmatched, [&](auto& blocks) {
                                              return blocks.size() == level.grid.blocks();
                                            });
    if (useless && layout.levels.empty() && !last) continue;
    layout.levels.push_back(layout.exact() ? Level{table, level.passes, level.vetoes}
                                           : Level{table});
  }
  if (layout.ending == Ending::kListedLiterals) layout.listed = plan.levels.back().missing;
  return layout;
}

std::optional<Plan> MakePlan(ByteView file, std::span<const ByteView> olds, Layout layout,
                             const Progress& progress) {
  if (layout.exact()) {
    // A veto costs about as much as a hash, so false matches may be common.
    layout.margin = 4;
    layout.hash_bits = std::max(12, BitsToReach(file.size(), layout.margin));
    return Planner(file, olds, layout).Run(progress);
  }
  // The hash must suit the number of unknown blocks, which only a rehearsal tells.
  const Tolerance tolerance = *layout.tolerance;
  ChooseHash(file.size(), tolerance.edits, 2 * tolerance.edits, layout);
  std::optional<Plan> plan = Planner(file, olds, layout).Run(Stage(progress, 0, 0.5));
  if (!plan) return plan;
  ChooseHash(file.size(), tolerance.edits, TolerantCells(plan->levels.back(), tolerance), layout);
  if (layout.hash_bits == plan->layout.hash_bits) return plan;
  return Planner(file, olds, layout).Run(Stage(progress, 0.5, 1));
}

bool Serves(ByteView old, ByteView payload, ByteView file, const Progress& progress) {
  ByteView rest = file;
  const Sink compare = [&rest](ByteView piece) -> Status {
    if (!AsText(rest).starts_with(AsText(piece))) return TooManyChanges();
    rest = rest.subspan(piece.size());
    return {};
  };
  return Decode(old, payload, file.size(), compare, progress).ok() && rest.empty();
}

}  // namespace

std::optional<Bytes> Fit(ByteView file, const SummaryOptions& options,
                         const std::optional<Tolerance>& tolerance) {
  // An exact plan cannot fail. A tolerant one fails as rarely as any seed does.
  for (int attempt = 0; attempt < kSeedsTried; ++attempt) {
    const Layout start{.seed = options.seed + attempt, .fitted = true, .tolerance = tolerance};
    std::optional<Plan> plan =
        MakePlan(file, options.against, start, Stage(options.progress, 0, 0.4));
    if (!plan) break;
    std::future<Result<Bytes>> compressing = Start(plan->size > 4096, [&]() -> Result<Bytes> {
      Bytes section;
      if (plan->layout.ending == Ending::kLeaves) return section;
      DOCEX_TRY(WriteLiterals(file, plan->levels.back().missing, AppendTo(section)));
      return section;
    });
    Bytes payload = Encode(file, LayOut(*plan), Stage(options.progress, 0.4, 0.7));
    const Result<Bytes> literals = compressing.get();
    if (!literals.ok()) break;
    PutBytes(payload, *literals);
    const auto serves = [&](ByteView old) {
      return Serves(old, payload, file, Stage(options.progress, 0.7, 1));
    };
    if (std::ranges::all_of(options.against, serves)) return payload;
  }
  return std::nullopt;
}

}  // namespace docex::fast
