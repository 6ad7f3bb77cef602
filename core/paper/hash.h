// The inner-product hash over a small-bias table R (the paper's Section III-C).
//
// R is the powering construction of Alon, Goldreich, Hastad and Peralta: with x and y in GF(2^64),
// R[p, l, i] is bit i of y * x^(l * kTableWidth + p), where p counts bits of the file. The inner
// products of a string with R are then a polynomial in x, so any substring hashes in constant time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/paper/field.h"
#include "core/paper/levels.h"
#include "docex/bytes.h"

namespace docex::paper {

// The positions that R has for each level: more than the bits of the largest file.
inline constexpr uint64_t kTableWidth = uint64_t{1} << 28;

// A string prepared for hashing under one seed. Takes 8 bytes per symbol; `text` must outlive it.
class HashedText {
 public:
  HashedText(ByteView text, uint64_t seed);

  [[nodiscard]] ByteView text() const { return text_; }

 private:
  friend class LevelHash;

  ByteView text_;
  Word x_;
  Word y_;
  Words suffixes_;  // For each start, the bits from there on as a polynomial, evaluated at x.
};

// The hashes of one level: hash(S, s, l) for s the start of a block, and S a substring of the text.
class LevelHash {
 public:
  // `text` must outlive this.
  LevelHash(const HashedText& text, const Level& level, const Parameters& parameters);

  // The hash that `block` would have if it were the text at its own start plus `offset`. That
  // substring must lie inside the text.
  [[nodiscard]] Word Of(size_t block, ptrdiff_t offset) const;

  // H[l, .], when the text begins with the file itself.
  template <typename Hash = Word>
  [[nodiscard]] std::vector<Hash> OfEveryBlock() const {
    std::vector<Hash> hashes(level_.Count());
    for (size_t i = 0; i < hashes.size(); ++i) hashes[i] = static_cast<Hash>(Of(i, 0));
    return hashes;
  }

 private:
  const HashedText* text_;
  Level level_;
  int symbol_bits_;
  Word mask_;
  Field field_{Field::kMaxBits};
  Word past_block_ = 0;  // x to the number of bits in a block,
  Word past_last_ = 0;   // and in the last block.
  Words table_starts_;   // For each block, the word of R at its first bit.
};

// Reads the file off the hashes of its last level.
[[nodiscard]] Bytes ReadOffLastLevel(std::span<const Word> hashes, const Level& level,
                                     int symbol_bits);

}  // namespace docex::paper
