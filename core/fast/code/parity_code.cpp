// Which cells a symbol goes into. That choice is part of the format (docs/formats/summaries.md,
// "Tables").
#include "core/fast/code/parity_code.h"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "core/base/bits.h"
#include "docex/random.h"

namespace docex::fast {
namespace {

constexpr uint64_t kMaxDenseCells = 384;
// Cells per symbol. Odd, because columns of even weight all cancel against the sum of the rows and
// lose one rank. Among very many light columns, two would too often be the same.
constexpr int kLight = 5;
constexpr int kHeavy = 7;
constexpr uint64_t kMaxLightCells = uint64_t{1} << 16;
constexpr int kOffsetBits = CeilLog2(kWindow);
static_assert(kOffsetBits * kHeavy <= 64, "one drawn word must supply every offset");
static_assert(kOffsetBits * kLight + CeilLog2(kMaxLightCells) <= 64, "and a light one's centre");

uint64_t MultiplyHigh(uint64_t a, uint64_t b) {
  return static_cast<uint64_t>((static_cast<__uint128_t>(a) * b) >> 64);
}

// One multiplication rather than Mix's two: this runs for every few bytes of the file.
uint64_t Draw(uint64_t key, uint64_t symbol) {
  const uint64_t counter = key + symbol * 0xa0761d6478bd642f;
  const __uint128_t product = static_cast<__uint128_t>(counter) * (counter ^ 0xe7037ed1a0b428db);
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

uint64_t Offset(uint64_t drawn, int i) { return (drawn >> (kOffsetBits * i)) % kWindow; }

uint64_t Centre(uint64_t drawn, int weight, uint64_t centres) {
  return MultiplyHigh(weight == kLight ? drawn : Mix(drawn), centres);
}

struct Batch {
  uint64_t first;
  uint64_t count;
  const uint8_t* symbols;
  size_t stride;
  size_t words;
};

// Moves kPart words at a time: all of a narrow symbol, or one vector of a wide one.
template <int kWeight, size_t kPart>
void Scatter(Batch batch, uint64_t key, uint64_t centres, uint32_t* sums) {
  typedef uint32_t Part __attribute__((vector_size(4 * kPart)));
  const size_t words = kPart < 4 ? kPart : batch.words;
  for (uint64_t i = 0; i < batch.count; ++i) {
    const uint64_t drawn = Draw(key, batch.first + i);
    uint32_t* window = sums + Centre(drawn, kWeight, centres) * words;
    for (size_t word = 0; word < words; word += kPart) {
      Part part;
      std::memcpy(&part, batch.symbols + i * batch.stride + 4 * word, sizeof part);
#pragma GCC unroll 7
      for (int cell = 0; cell < kWeight; ++cell) {
        uint32_t* target = window + Offset(drawn, cell) * words + word;
        Part sum;
        std::memcpy(&sum, target, sizeof sum);
        sum ^= part;
        std::memcpy(target, &sum, sizeof sum);
      }
    }
  }
}

template <int kWeight>
void Scatter(Batch batch, uint64_t key, uint64_t centres, uint32_t* sums) {
  if (batch.words == 1) return Scatter<kWeight, 1>(batch, key, centres, sums);
  if (batch.words == 2) return Scatter<kWeight, 2>(batch, key, centres, sums);
  Scatter<kWeight, 4>(batch, key, centres, sums);
}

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
  // The share covers empty cells, and chance crowding, which a longer band meets more often.
  return unknowns + 12 + unknowns * std::clamp(2 * BitWidth(unknowns) - 14, 8, 20) / 400;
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
  } else if (cells_ <= kMaxLightCells) {
    Scatter<kLight>({first, count, symbols, stride, words}, key_, centres_, sums);
  } else {
    Scatter<kHeavy>({first, count, symbols, stride, words}, key_, centres_, sums);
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
  const int weight = cells_ <= kMaxLightCells ? kLight : kHeavy;
  const uint64_t centre = Centre(drawn, weight, centres_);
  Column column{(centre - std::min(centre, kWindow / 2)) / 64};
  for (int i = 0; i < weight; ++i) {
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
