// A *roster* says which entries a folder has, in a few bytes however many those are. Each entry is
// a 32-bit *token*, and the roster's cells are the sums of the tokens' odd powers in GF(2^32), as
// in a BCH code. Adding two rosters leaves that of the tokens which only one of the folders has.
#pragma once

#include "docex/folder.h"

namespace docex::folder {

// A token's low bits come from the entry's content, and the others from its path.
inline constexpr int kTokenContentBits = 12;

using Roster = std::vector<uint64_t>;
// Its coefficients, the highest first.
using Polynomial = std::vector<uint64_t>;

struct CheckedRoster {
  Roster cells;
  uint32_t check = 0;  // The XOR of its entries' checks.
};

uint64_t TokenOf(const HeldEntry& entry);
// A token has too few bits of the content to vouch for a file that is to be removed.
uint32_t CheckOf(const HeldEntry& entry);
Roster MakeRoster(std::span<const uint64_t> tokens, size_t cells);
void AddTo(Roster& sum, const Roster& other);

// The polynomial whose roots are the roster's tokens, if they are no more than its cells. If they
// are more, its degree is almost surely at least the number of cells.
Polynomial Locator(const Roster& roster);
// The indices of the candidates that are roots.
std::vector<size_t> RootsAmong(const Polynomial& polynomial, std::span<const uint64_t> candidates);

}  // namespace docex::folder
