// The Reed-Solomon code that carries a level's hashes in Algorithm 1. The sender stores only check
// symbols. With them the receiver mends its guesses: both *erasures*, where it had no guess, and
// *errors*, where it guessed wrong without knowing.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/paper/field.h"

namespace docex::paper {

// Berlekamp-Massey: the shortest recurrence that generates `sequence`, one longer than its order.
[[nodiscard]] Words ShortestRecurrence(const Field& field, const Words& sequence);
// Takes a recurrence for a polynomial, highest coefficient first. That of a sequence of power sums
// is zero at the points that were summed.
[[nodiscard]] Words ValuesAt(const Field& field, const Words& recurrence,
                             std::span<const Word> points);

// Returns `count` check symbols for `symbols`: check j is the sum of symbols[i] * (i + 1)^j. The
// field must have more elements than there are symbols. The code's distance is `count` + 1.
[[nodiscard]] Words CheckSymbols(const Field& field, std::span<const Word> symbols, size_t count);

// Turns `guess` into the symbols that `checks` were made from, and returns how many of them were
// wrong outside the distinct positions `erased`. Always succeeds if twice that number, plus the
// erasures, is at most the number of checks. Past that it fails or gives other symbols.
[[nodiscard]] std::optional<size_t> Correct(const Field& field, std::span<Word> guess,
                                            std::span<const size_t> erased,
                                            std::span<const Word> checks);

}  // namespace docex::paper
