// Linear algebra over GF(256), with which Algorithm 2 solves for hashes instead of guessing them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "docex/bytes.h"

namespace docex::paper {

// Adds `factor` times `addend` to the start of `sum`.
void AddMultiple(std::span<uint8_t> sum, uint8_t factor, ByteView addend);

// A stack of independent vectors, kept in echelon form.
class Basis {
 public:
  // What is left of a vector after taking out multiples of the first `reduced_by` basis vectors.
  struct Remainder {
    // The vector's `dimension` entries, then the multiple taken of each vector that was pushed.
    Bytes entries;
    size_t reduced_by = 0;
  };

  explicit Basis(size_t dimension) : dimension_(dimension) {}

  [[nodiscard]] size_t size() const { return rows_.size(); }

  [[nodiscard]] Remainder Reduce(Bytes vector) const;

  // Continues a reduction. The basis vectors that it has used must not have been popped.
  [[nodiscard]] Remainder Reduce(Remainder remainder) const;

  // Whether the reduced vector is a combination of the basis.
  [[nodiscard]] bool IsZero(const Remainder& remainder) const;

  // That combination's coefficient for each vector, in the order in which they were pushed.
  [[nodiscard]] ByteView Coefficients(const Remainder& remainder) const;

  // Adds a vector, unless it is a combination of the basis. Returns whether it did.
  bool Push(Remainder remainder);
  void Pop() { rows_.pop_back(); }

 private:
  struct Row {
    Bytes entries;  // As in a Remainder, scaled so that the entry at `pivot` is one.
    size_t pivot;
  };

  [[nodiscard]] size_t Pivot(const Remainder& remainder) const;

  size_t dimension_;
  std::vector<Row> rows_;
};

}  // namespace docex::paper
