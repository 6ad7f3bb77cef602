// Colours and columns are drawn from the seed whenever they are needed, so neither is stored.
#include "core/paper/colouring.h"

#include <algorithm>
#include <climits>

#include "core/paper/linear.h"
#include "docex/random.h"

namespace docex::paper {
namespace {

constexpr size_t kOkayPerEdit = 5;

// Each wrong witness passes with probability 2^-32 / n at most, and fewer than 2^16 are tried.
constexpr size_t kColourMarginBits = 32;

// Below this, a class's margin would outweigh its room.
constexpr int kMinEditsPerClass = 8;

size_t LogSize(const Parameters& parameters) {
  return static_cast<size_t>(std::max(CeilLog2(parameters.size), kMinEditsPerClass));
}

}  // namespace

Colouring::Colouring(const Parameters& parameters, size_t level)
    : key_(Mix(Mix(parameters.seed) + level + 1)),
      classes_(DivideUp(parameters.edits, LogSize(parameters))),
      room_(DivideUp(kOkayPerEdit * parameters.edits, classes_)),
      hash_size_(room_ + kFurtherSuspects +
                 DivideUp(kColourMarginBits + LogSize(parameters), CHAR_BIT)) {}

size_t Colouring::ColourOf(size_t block) const { return KeyOf(block) % classes_; }

Bytes Colouring::Column(size_t block) const {
  Bytes column;
  FillColumn(block, column);
  return column;
}

Bytes Colouring::Verification(ByteView hashes) const {
  Bytes sums(classes_ * hash_size_);
  Bytes column;
  for (size_t block = 0; block < hashes.size(); ++block) {
    FillColumn(block, column);
    AddMultiple(std::span(sums).subspan(ColourOf(block) * hash_size_), hashes[block], column);
  }
  return sums;
}

Word Colouring::KeyOf(size_t block) const { return Mix(key_ + block); }

void Colouring::FillColumn(size_t block, Bytes& column) const {
  const size_t words = DivideUp(hash_size_, sizeof(Word));
  column.resize(words * sizeof(Word));
  Random random(KeyOf(block));
  uint8_t* next = column.data();
  for (size_t i = 0; i < words; ++i) {
    const Word word = random.Next();
#pragma GCC unroll 8
    for (int shift = 0; shift < Field::kMaxBits; shift += CHAR_BIT) {
      *next++ = static_cast<uint8_t>(word >> shift);
    }
  }
  column.resize(hash_size_);
}

}  // namespace docex::paper
