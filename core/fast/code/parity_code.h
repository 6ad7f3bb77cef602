// The erasure code that lets a sender supply what a receiver lacks without knowing what that is.
//
// A *symbol* is one block's hash or bytes. Each symbol is XORed into a few *cells* of a table,
// chosen by its index. The receiver XORs out the symbols that it has. Each cell is then an equation
// in the unknown ones, and a table with slightly more cells than unknowns can be solved (solver.h).
// This file knows only indices and words; table.h connects them to a file's blocks.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace docex::fast {

// Cells or symbols, each of the same number of 32-bit words.
using Words = std::vector<uint32_t>;

// A symbol's cells lie this close together, so that elimination takes linear time.
inline constexpr uint64_t kWindow = 512;
inline constexpr uint64_t kMaxCells = uint64_t{1} << 24;

// The cells that one symbol goes into, as bits from cell 64 * first_word on.
struct Column {
  static constexpr size_t kWords = kWindow / 64 + 1;

  uint64_t first_word = 0;
  std::array<uint64_t, kWords> bits{};
};

// Symbols are first added into *sums*, which is quick, and Finish makes the cells from those.
class ParityCode {
 public:
  // With as many cells as symbols, each symbol has a cell to itself.
  ParityCode(uint64_t symbols, uint64_t cells, uint64_t key);

  // The cells that solve for `unknowns` symbols, and check the rest, for all but about one key in
  // 4,000.
  static uint64_t CellsFor(uint64_t unknowns);

  uint64_t symbols() const { return symbols_; }
  uint64_t cells() const { return cells_; }
  uint64_t sums() const { return kind_ == Kind::kPlain ? cells_ : centres_ + kWindow; }

  // Adds `count` symbols of `words` words, from index `first` on, to `sums`. They lie `stride`
  // bytes apart.
  void Add(uint64_t first, uint64_t count, const uint8_t* symbols, size_t stride, size_t words,
           uint32_t* sums) const;
  // XORs what `sums` stands for into `cells`.
  void Finish(std::span<const uint32_t> sums, size_t words, std::span<uint32_t> cells) const;
  Column ColumnOf(uint64_t symbol) const;

 private:
  // kDense mixes one window of sums into a table that is too small for five cells a symbol to be
  // as good as random.
  enum class Kind { kPlain, kDense, kBanded };

  uint64_t BandedCell(uint64_t sum) const;

  uint64_t symbols_;
  uint64_t cells_;
  uint64_t key_;
  Kind kind_;
  uint64_t centres_;
  std::vector<Column> dense_columns_;
};

// Calls `visit` with the position of each set bit.
template <size_t kWords, typename Visit>
void ForEachBit(const std::array<uint64_t, kWords>& bits, const Visit& visit) {
  for (size_t word = 0; word < kWords; ++word) {
    for (uint64_t rest = bits[word]; rest != 0; rest &= rest - 1) {
      visit(64 * word + __builtin_ctzll(rest));
    }
  }
}

inline void XorWords(uint32_t* into, const uint32_t* from, size_t words) {
  for (size_t i = 0; i < words; ++i) into[i] ^= from[i];
}

}  // namespace docex::fast
