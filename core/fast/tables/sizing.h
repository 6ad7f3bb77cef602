// Sizing the tables from a bound alone, as for `--edits` and `--budget`. The sender has seen no old
// file, so each table gets room for the worst placement of the changes.
#pragma once

#include "core/fast/tables/payload.h"

namespace docex::fast {

// The most blocks of `grid` that changes within `tolerance` can touch.
uint64_t BlocksTouched(const Tolerance& tolerance, const Grid& grid);

// Sets the hash width and the margin for receivers that may lack `unknowns` blocks at a level, and
// must repair their false matches themselves.
void ChooseHash(uint64_t file_size, uint64_t edits, uint64_t unknowns, Layout& layout);

// The levels that leaves may have: wider than a hash, and not so many that a large file is slow.
bool LeavesAllowed(const Grid& grid, int hash_bits);

// The smallest layout that serves `tolerance`; nothing if that is past the format's limits.
std::optional<Layout> SizeForTolerance(uint64_t file_size, const Tolerance& tolerance,
                                       uint64_t seed);

// The most tolerant layout of at most `size` bytes; nothing if even the least tolerant is larger.
std::optional<Layout> SizeForBudget(uint64_t file_size, uint64_t size, uint64_t seed);

}  // namespace docex::fast
