// Chooses how deep a fitted payload goes, and how it ends. Each further level costs one hash for
// every block that the receiver still lacks, and may halve the bytes that must be sent for it. So
// we rehearse the receiver's matching level by level, price "stop here and send the bytes" at each,
// and keep the cheapest.
#pragma once

#include "core/fast/tables/rehearsal.h"

namespace docex::fast {

struct Plan {
  Layout layout;                  // With its ending, but without its levels.
  std::vector<Rehearsed> levels;  // From the root to the ending.
  std::vector<ScanMemo> memos;    // For each old file.
  uint64_t estimated_size = 0;
};

// Both ends pass over every block of every level, so the fine levels of a large file take most of
// the time, and often save only a few bytes.
enum class Aim {
  kFewestBytes,
  kQuickToApply,  // A level must also save bytes in proportion to its blocks.
  kOutline,       // The same, and it goes no deeper once kMostOutlineCells blocks are unmatched.
};

// It bounds an outline's memory, however large the file is.
inline constexpr uint64_t kMostOutlineCells = 1 << 16;

// Rehearses with the hash of `layout`, while a smaller total seems within reach. Nothing if the old
// files save less than it costs to find out what they hold.
std::optional<Plan> MakePlan(ByteView file, std::span<const ByteView> olds, const Layout& layout,
                             Aim aim, const Progress& progress);

// The cells that a tolerant table needs: what the old files lack, and what changes to them add.
uint64_t TolerantCells(const Rehearsed& level, const Tolerance& tolerance);

}  // namespace docex::fast
