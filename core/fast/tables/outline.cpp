// Rehearses to the depth that is asked for, and fits the tables as any exact payload does.
#include "core/fast/tables/outline.h"

#include "core/base/progress.h"
#include "core/fast/tables/codec.h"
#include "core/fast/tables/fitting.h"

namespace docex::fast {
namespace {

constexpr int kCoarseLevel = 16;

std::optional<Plan> PlanCoarsely(ByteView file, ByteView old, const Layout& layout) {
  Plan plan{.layout = layout, .memos = {ScanMemo()}};
  Rehearsal rehearsal(file, {&old, 1}, plan.memos, layout);
  do {
    plan.levels.push_back(rehearsal.Step(false));
  } while (plan.levels.back().grid.level > kCoarseLevel && !plan.levels.back().missing.empty() &&
           plan.levels.back().MostUnmatched() <= kMostOutlineCells);
  return plan;
}

}  // namespace

Outline FitOutline(ByteView file, ByteView old, Depth depth, uint64_t seed,
                   const Progress& progress) {
  if (file.empty() || old.empty()) return {};
  const Layout start = ExactLayout(file.size(), seed);
  std::optional<Plan> plan =
      depth == Depth::kCoarse
          ? PlanCoarsely(file, old, start)
          : MakePlan(file, {&old, 1}, start, Aim::kOutline, Stage(progress, 0, 0.4));
  if (!plan) return {};
  if (TotalSize(plan->levels.back().missing) == file.size()) return {};
  plan->layout.ending = Ending::kLiterals;

  Outline outline{Encode(file, LayOut(*plan), Stage(progress, 0.4, 0.7))};
  Result<std::vector<Piece>> found =
      FindPieces(old, outline.payload, file.size(), Stage(progress, 0.7, 1), {}, &plan->memos[0]);
  const auto is_right = [&](const Piece& piece) {
    return AsText(piece.bytes) == AsText(file.subspan(piece.position, piece.bytes.size()));
  };
  if (!found.ok() || !std::ranges::all_of(*found, is_right)) return {};
  outline.found = *std::move(found);
  return outline;
}

}  // namespace docex::fast
