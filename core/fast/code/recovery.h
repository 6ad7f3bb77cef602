// Recovers one level's unknown symbols from its table: the step between matching a level and
// splitting it. Hashes are short, so a few matches may be false. The table's spare cells reveal
// those, and they are undone here.
#pragma once

#include <optional>

#include "core/fast/code/table.h"
#include "core/fast/match/matching.h"

namespace docex::fast {

struct Recovered {
  Words symbols;  // For each unmatched block that has one, in order.
  // Settled matches that proved false, and are open again.
  std::vector<Piece> reopened;
};

// Solves `received` for the unmatched blocks, and undoes the matches that it shows to be false.
// `settled` is the same table, holding just the settled matches. On failure nothing is changed.
std::optional<Recovered> Recover(Matching& matching, const Table& settled, const Words& received);

// Completes the leaves that Recover gave, and returns them as pieces that point into `leaves`.
std::vector<Piece> CompleteLeaves(const Matching& matching, Words& leaves);

}  // namespace docex::fast
