// The levels of blocks into which the paper's summaries cut the file (its Section III-D), and the
// parameters that all of its schemes share. docs/schemes.md maps the paper's sections to these
// files.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/paper/field.h"

namespace docex::paper {

// What sender and receiver must agree on, with the paper's names.
struct Parameters {
  size_t size = 0;      // n, in symbols of one byte each.
  size_t edits = 1;     // k, at least 1.
  int hash_bits = 8;    // o, from 1 to 64.
  uint64_t seed = 0;    // Describes the whole randomness table R.
  int symbol_bits = 8;  // Below 8, more symbols fit in a hash, and fewer levels are needed.
};

// One way to cut the file into equal blocks. Only the last block may be shorter.
struct Level {
  size_t number;  // The paper's l: 0 for the largest blocks.
  size_t block_size;
  size_t file_size;
  bool is_last;  // Its blocks are so short that each is its own hash.

  [[nodiscard]] size_t Count() const { return DivideUp(file_size, block_size); }
  [[nodiscard]] size_t Start(size_t block) const { return block * block_size; }
  [[nodiscard]] size_t Length(size_t block) const {
    return std::min(block_size, file_size - Start(block));
  }
};

// The logarithm to base two of n / k, rounded up. Zero if n is at most k.
constexpr int LogRatio(size_t n, size_t k) { return CeilLog2(DivideUp(n, k)); }

// Levels 0 to L, where level 0 has at most `top_blocks` blocks. Block i of one level splits into
// blocks 2i and 2i + 1 of the next; the file's last block may have only the first of these.
[[nodiscard]] inline std::vector<Level> CutIntoLevels(const Parameters& parameters,
                                                      size_t top_blocks) {
  const auto leaf_size =
      static_cast<size_t>(std::max(1, parameters.hash_bits / parameters.symbol_bits));
  const auto last = static_cast<size_t>(LogRatio(parameters.size, top_blocks * leaf_size));
  std::vector<Level> levels;
  for (size_t number = 0; number <= last; ++number) {
    levels.push_back({number, leaf_size << (last - number), parameters.size, number == last});
  }
  return levels;
}

// What a scheme stores: for each level a row of hashes, or of checks on them.
struct Summary {
  Parameters parameters;
  std::vector<Words> rows;
};

// The size of one row. It follows from the parameters, so it is never stored.
struct RowShape {
  size_t count;
  int bits;
};

}  // namespace docex::paper
