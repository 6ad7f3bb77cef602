#include "core/fast/code/parity_code.h"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "core/base/bits.h"
#include "core/base/random.h"

namespace docex::fast {
namespace {

constexpr uint64_t kMaxDenseCells = 192;
static_assert(kWindow == 256 && 8 * kCellsPerSymbol + 24 <= 64 && kMaxCells <= 1 << 24,
              "one drawn word must supply the centre and every offset");

uint64_t MultiplyHigh(uint64_t a, uint64_t b) {
  return static_cast<uint64_t>((static_cast<__uint128_t>(a) * b) >> 64);
}

// One multiplication rather than Mix's two: this runs for every few bytes of the file.
uint64_t Draw(uint64_t key, uint64_t symbol) {
  const uint64_t counter = key + symbol * 0xa0761d6478bd642f;
  const __uint128_t product = static_cast<__uint128_t>(counter) * (counter ^ 0xe7037ed1a0b428db);
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

uint64_t Offset(uint64_t drawn, int i) { return (drawn >> (8 * i)) & 255; }

}  // namespace

ParityCode::ParityCode(uint64_t symbols, uint64_t cells, uint64_t key)
    : symbols_(symbols),
      cells_(cells),
      key_(key),
      kind_(cells == symbols          ? Kind::kPlain
            : cells <= kMaxDenseCells ? Kind::kDense
                                      : Kind::kBanded),
      centres_(kind_ == Kind::kBanded ? cells : 0) {
  assert(cells <= symbols && cells <= kMaxCells);
  if (kind_ != Kind::kDense) return;
  dense_columns_.resize(kWindow);
  Random random(key);
  for (Column& column : dense_columns_) {
    for (uint64_t cell = 0; cell < cells; cell += 64) {
      column.bits[cell / 64] = random.Next() & LowBits(static_cast<int>(cells - cell));
    }
  }
}

uint64_t ParityCode::CellsFor(uint64_t unknowns) {
  if (unknowns == 0) return 0;
  // The square root covers chance crowding, which a longer band meets more often.
  return unknowns + 12 + unknowns * std::max(8, BitWidth(unknowns) - 2) / 320;
}

template <size_t kWords>
void ParityCode::AddScattered(uint64_t first, uint64_t count, const uint8_t* symbols, size_t stride,
                              size_t words, uint32_t* sums) const {
  const uint64_t key = key_;
  const uint64_t centres = centres_;
  for (uint64_t symbol = first; symbol < first + count; ++symbol, symbols += stride) {
    const uint64_t drawn = Draw(key, symbol);
    uint32_t* window = sums + MultiplyHigh(drawn, centres) * (kWords < 4 ? kWords : words);
    // Whole vectors where the symbol is wide enough.
    typedef uint32_t Part __attribute__((vector_size(4 * kWords)));  // NOLINT(modernize-use-using)
    for (size_t word = 0; word < (kWords < 4 ? kWords : words); word += kWords) {
      Part part;
      std::memcpy(&part, symbols + 4 * word, sizeof part);
#pragma GCC unroll 5
      for (int i = 0; i < kCellsPerSymbol; ++i) {
        uint32_t* target = window + Offset(drawn, i) * (kWords < 4 ? kWords : words) + word;
        Part sum;
        std::memcpy(&sum, target, sizeof sum);
        sum ^= part;
        std::memcpy(target, &sum, sizeof sum);
      }
    }
  }
}

void ParityCode::Add(uint64_t first, uint64_t count, const uint8_t* symbols, size_t stride,
                     size_t words, uint32_t* sums) const {
  count = std::min(count, symbols_ - std::min(first, symbols_));
  if (cells_ == 0) return;
  if (kind_ == Kind::kPlain) {
    auto* bytes = reinterpret_cast<uint8_t*>(sums + first * words);
    for (uint64_t i = 0; i < count; ++i) {
      for (size_t j = 0; j < 4 * words; ++j) *bytes++ ^= symbols[i * stride + j];
    }
  } else if (words == 1) {
    AddScattered<1>(first, count, symbols, stride, words, sums);
  } else if (words == 2) {
    AddScattered<2>(first, count, symbols, stride, words, sums);
  } else {
    AddScattered<4>(first, count, symbols, stride, words, sums);
  }
}

// Windows that overhang the table are mirrored back into it, which loads every cell alike.
uint64_t ParityCode::BandedCell(uint64_t sum) const {
  if (sum < kWindow / 2) return kWindow / 2 - 1 - sum;
  const uint64_t cell = sum - kWindow / 2;
  return cell < cells_ ? cell : 2 * cells_ - 1 - cell;
}

void ParityCode::Finish(std::span<const uint32_t> sums, size_t words,
                        std::span<uint32_t> cells) const {
  for (uint64_t sum = 0; sum < this->sums(); ++sum) {
    const auto add = [&](uint64_t cell) {
      XorWords(&cells[cell * words], &sums[sum * words], words);
    };
    if (kind_ == Kind::kDense) {
      ForEachBit(dense_columns_[sum].bits, add);
    } else {
      add(kind_ == Kind::kPlain ? sum : BandedCell(sum));
    }
  }
}

Column ParityCode::ColumnOf(uint64_t symbol) const {
  if (kind_ == Kind::kPlain) return {symbol / 64, {uint64_t{1} << (symbol % 64)}};
  const uint64_t drawn = Draw(key_, symbol);
  const uint64_t centre = MultiplyHigh(drawn, centres_);
  Column column{(centre - std::min(centre, kWindow / 2)) / 64};
  for (int i = 0; i < kCellsPerSymbol; ++i) {
    if (kind_ == Kind::kDense) {
      const Column& dense = dense_columns_[Offset(drawn, i)];
      for (size_t word = 0; word < Column::kWords; ++word) column.bits[word] ^= dense.bits[word];
    } else {
      const uint64_t cell = BandedCell(centre + Offset(drawn, i));
      column.bits[cell / 64 - column.first_word] ^= uint64_t{1} << (cell % 64);
    }
  }
  return column;
}

}  // namespace docex::fast
