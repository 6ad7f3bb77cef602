// Gaussian elimination, one vector at a time, so that the search for a witness can undo a step.
#include "core/paper/linear.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/paper/field.h"

namespace docex::paper {
namespace {

struct ByteField {
  static constexpr size_t kSize = 256;

  ByteField() {
    const Field field(Field::kMinBits);
    for (size_t a = 0; a < kSize; ++a) {
      for (size_t b = 0; b < kSize; ++b) {
        products[a][b] = static_cast<uint8_t>(field.Multiply(a, b));
        if (products[a][b] == 1) inverses[a] = static_cast<uint8_t>(b);
      }
    }
  }

  std::array<std::array<uint8_t, kSize>, kSize> products{};
  std::array<uint8_t, kSize> inverses{};
};

const ByteField& Tables() {
  static const ByteField tables;
  return tables;
}

}  // namespace

void AddMultiple(std::span<uint8_t> sum, uint8_t factor, ByteView addend) {
  if (factor == 0) return;
  const auto& times_factor = Tables().products[factor];
  for (size_t i = 0; i < addend.size(); ++i) sum[i] ^= times_factor[addend[i]];
}

Basis::Remainder Basis::Reduce(Bytes vector) const {
  vector.resize(2 * dimension_);
  return Reduce(Remainder{std::move(vector), 0});
}

Basis::Remainder Basis::Reduce(Remainder remainder) const {
  for (; remainder.reduced_by < size(); ++remainder.reduced_by) {
    const Row& row = rows_[remainder.reduced_by];
    AddMultiple(remainder.entries, remainder.entries[row.pivot], row.entries);
  }
  return remainder;
}

bool Basis::IsZero(const Remainder& remainder) const { return Pivot(remainder) == dimension_; }

ByteView Basis::Coefficients(const Remainder& remainder) const {
  return ByteView(remainder.entries).subspan(dimension_, size());
}

bool Basis::Push(Remainder remainder) {
  remainder = Reduce(std::move(remainder));
  const size_t pivot = Pivot(remainder);
  if (pivot == dimension_) return false;
  remainder.entries.resize(dimension_ + size());
  remainder.entries.push_back(1);
  Row row{Bytes(remainder.entries.size()), pivot};
  AddMultiple(row.entries, Tables().inverses[remainder.entries[pivot]], remainder.entries);
  rows_.push_back(std::move(row));
  return true;
}

size_t Basis::Pivot(const Remainder& remainder) const {
  size_t pivot = 0;
  while (pivot < dimension_ && remainder.entries[pivot] == 0) ++pivot;
  return pivot;
}

}  // namespace docex::paper
