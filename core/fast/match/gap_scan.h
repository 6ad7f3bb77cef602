// Scans the old file for the blocks of some *gaps*, which are runs of unmatched blocks, and judges
// what it finds. search.h says which ranges to scan, scan.h finds equal hashes there, and this file
// decides which of those hits to believe.
#pragma once

#include "core/fast/match/matching.h"
#include "core/fast/match/scan.h"

namespace docex::fast {

class GapScan {
 public:
  // Looks in sorted, disjoint `ranges` of the old file.
  GapScan(const Matching& matching, const Roller& roller, std::span<const Gap> gaps,
          std::span<const Range> ranges);

  // Matches the blocks found within `reach` of where they are expected. Two in a row may be further
  // away, by the second hash's bits.
  void AcceptPlausible(uint64_t reach) const;
  // Matches the most blocks of each gap whose shifts lead, without turning back, from its left
  // shift to its right one, give or take `slack` at the ends.
  void AcceptMonotone(int64_t slack) const;

 private:
  using Hit = std::optional<Targets::Found>;

  size_t FullBlocks(const Gap& gap) const;
  int64_t Place(const Block& block) const;
  void Accept(const Gap& gap, size_t i, const Targets::Found& hit) const;

  const Matching& matching_;
  std::span<const Gap> gaps_;
  // For each full block, if they were looked for singly; and for each but the last of a gap.
  std::vector<Hit> singles_;
  std::vector<Hit> pairs_;
};

}  // namespace docex::fast
