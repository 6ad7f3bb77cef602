// From a plan to a checked payload, with another seed if the check fails.
#include "core/fast/tables/fitting.h"

#include <algorithm>

#include "core/base/parallel.h"
#include "core/base/progress.h"
#include "core/fast/code/solver.h"
#include "core/fast/literals/literals.h"
#include "core/fast/tables/codec.h"
#include "core/fast/tables/planner.h"
#include "core/fast/tables/sizing.h"
#include "docex/wire.h"

namespace docex::fast {
namespace {

constexpr int kSeedsTried = 3;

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

std::optional<Plan> ChooseHashAndPlan(ByteView file, std::span<const ByteView> olds, Layout layout,
                                      Aim aim, const Progress& progress) {
  if (layout.exact()) {
    return MakePlan(file, olds, ExactLayout(file.size(), layout.seed), aim, progress);
  }
  // The hash must suit the number of unknown blocks, which only a rehearsal tells.
  const Tolerance tolerance = *layout.tolerance;
  ChooseHash(file.size(), tolerance.edits, 2 * tolerance.edits, layout);
  std::optional<Plan> plan = MakePlan(file, olds, layout, aim, Stage(progress, 0, 0.5));
  if (!plan) return plan;
  ChooseHash(file.size(), tolerance.edits, TolerantCells(plan->levels.back(), tolerance), layout);
  if (layout.hash_bits == plan->layout.hash_bits) return plan;
  return MakePlan(file, olds, layout, aim, Stage(progress, 0.5, 1));
}

// The plan's payload, unless it fails one of the old files.
std::optional<Bytes> EncodeAndCheck(Plan& plan, ByteView file, std::span<const ByteView> olds,
                                    const Progress& progress) {
  const std::vector<Range>& missing = plan.levels.back().missing;
  // The literals are compressed on another thread, while this one fills the tables and decodes
  // them.
  const std::shared_future<Bytes> compressing = Start(TotalSize(missing) > 4096, [&] {
    Bytes section;
    // Without the literals that it needs, the payload fails its check.
    if (plan.layout.ending != Ending::kLeaves &&
        !WriteLiterals(file, missing, AppendTo(section)).ok()) {
      section.clear();
    }
    return section;
  });
  const auto literals = [&]() -> ByteView { return compressing.get(); };
  Bytes payload = Encode(file, LayOut(plan), Stage(progress, 0, 0.5));
  for (size_t i = 0; i < olds.size(); ++i) {
    if (!Serves(olds[i], payload, literals, plan.memos[i], file, Stage(progress, 0.5, 1))) {
      return std::nullopt;
    }
  }
  PutBytes(payload, literals());
  return payload;
}

Outlook OutlookOf(const std::optional<Plan>& plan, uint64_t file_size) {
  if (!plan) return {file_size, file_size};
  Outlook outlook{.size = plan->estimated_size};
  for (const Range& run : plan->levels.back().missing) {
    outlook.longest_run = std::max(outlook.longest_run, run.size());
  }
  return outlook;
}

}  // namespace

Layout ExactLayout(uint64_t file_size, uint64_t seed) {
  // A veto costs about as much as a hash, so false matches may be common.
  constexpr int kMargin = 4;
  return {.seed = seed,
          .fitted = true,
          .hash_bits = std::max(12, BitsToReach(file_size, kMargin)),
          .margin = kMargin};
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

std::optional<Bytes> Fit(ByteView file, const SummaryOptions& options,
                         const std::optional<Tolerance>& tolerance, const GoAhead& go_ahead,
                         Aim aim) {
  // An exact plan cannot fail. A tolerant one fails as rarely as any seed does.
  for (int attempt = 0; attempt < kSeedsTried; ++attempt) {
    const Layout start{.seed = options.seed + attempt, .fitted = true, .tolerance = tolerance};
    std::optional<Plan> plan =
        ChooseHashAndPlan(file, options.against, start, aim, Stage(options.progress, 0, 0.4));
    if (attempt == 0 && go_ahead && !go_ahead(OutlookOf(plan, file.size()))) break;
    if (!plan) break;
    std::optional<Bytes> payload =
        EncodeAndCheck(*plan, file, options.against, Stage(options.progress, 0.4, 1));
    if (payload) return payload;
  }
  return std::nullopt;
}

}  // namespace docex::fast
