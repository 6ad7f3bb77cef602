// Recovering a level's hashes from their guesses (the paper's Section IV-D). A *witness* is a set
// of blocks whose hashes, if changed, would make the guesses fit the summary's verification hash.
// The wrong guesses are nearly always among the newest matches, so few witnesses need trying.
#pragma once

#include <cstddef>

#include "core/paper/colouring.h"
#include "core/paper/forest.h"
#include "docex/bytes.h"

namespace docex::paper {

struct Repairs {
  size_t wrong_guesses = 0;     // Matched blocks whose hash a witness corrected.
  size_t searched_classes = 0;  // Classes where the likeliest witness was not enough.
};

// Corrects `hashes`, the guesses that the matches in `forest` give, until they fit `verification`,
// and adds what that took to `repairs`. Returns false if some class has no likely witness.
//
// In each class a witness names the unmatched blocks, the shallowest matches while there is room
// (the paper's t / 2^i), and a few further suspects (its b_i). Witnesses are tried in the order of
// those suspects' total depth, which is the number of collisions that they would have needed.
[[nodiscard]] bool RepairHashes(const Forest& forest, const Colouring& colouring,
                                ByteView verification, Bytes& hashes, Repairs& repairs);

}  // namespace docex::paper
