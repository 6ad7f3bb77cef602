// The receiver's matching rules: where it looks for a block, and when it believes a hash.
//
// A short hash matches somewhere in a large file by chance. So a block is sought first where its
// neighbours suggest, and a match further off needs more evidence, such as two blocks in a row.
//
// These rules are part of the format (docs/formats/matching.md). A fitted summary is sized for
// exactly what they find, so no change here may alter a result.
#pragma once

#include "core/fast/match/scan_memo.h"

namespace docex::fast {

// From cheap and sure to slow and doubtful. The numbers are stored in summaries.
enum class Pass {
  kNeighbours = 0,  // At the shifts on either side of a gap.
  kNear = 1,        // Close to those shifts.
  kGap = 2,         // In the old bytes that a gap stands for, where that is quick.
  kFar = 3,         // Anywhere, when enough blocks are missing to be worth the time.
  kEveryGap = 4,    // kGap, however long it takes.
  kEverywhere = 5,  // kFar, however long it takes.
  kMonotone = 6,    // The most blocks that lie in order in each gap, however far from expected.
};

// The least hash width with which two blocks in a row are believed anywhere in `size` bytes.
inline int BitsToReach(uint64_t size, int margin) { return (CeilLog2(size) + margin + 2) / 2; }

// Searches for the blocks of one level.
class Search {
 public:
  // A match is believed when its hash bits exceed, by `margin`, the bits needed to say where it
  // lies. So each pass matches a changed block falsely with a chance of about 2^-margin or less.
  // A memo saves time, and changes no result.
  Search(Matching& matching, int margin, ScanMemo* memo = nullptr);

  void Run(Pass pass);
  // Runs the passes after the one run last, up to and including `last`.
  void RunThrough(Pass last);

 private:
  void ForEachGap(void (Search::*attempt)(const Gap&) const);
  void ForgetLoneMatches();
  void TryNeighbours(const Gap& gap) const;
  bool TryAround(Block& block, int64_t shift) const;
  void TryNear(const Gap& gap) const;
  std::vector<Range> OldRanges(const Gap& gap, uint64_t allowance) const;
  void ScanGaps(Pass pass);
  void ScanFar(bool thorough);
  void RunScans(std::span<const ScanJob> jobs, bool monotone);

  Matching& matching_;
  ScanMemo* memo_;
  Grid grid_;
  Roller roller_;
  // How far from an expected place one hash can vouch for a match.
  uint64_t reach_;
  uint64_t radius_;  // Of kNear.
  int next_pass_ = 0;
  // The whole old file was scanned for every block and gave nothing.
  bool exhausted_ = false;
};

}  // namespace docex::fast
