// Solves a parity table for its unknown symbols, and finds known ones that are wrong.
//
// Each unknown is a column of a linear system over GF(2), with a one for each cell that it went
// into. Those cells lie close together, so the matrix is a band, and Gaussian elimination takes
// linear time. recovery.h applies this to a level of a file.
#pragma once

#include <optional>

#include "core/fast/code/parity_code.h"

namespace docex::fast {

// Tells which of the symbols that were taken as known may be wrong.
//
// After solving, what is left in the cells is a sum of the wrong symbols' columns, a different sum
// in each bit plane. While there are fewer wrong symbols than planes, the planes span all of those
// columns (Metzner and Kapturowski). So a wrong symbol passes every parity check that the planes
// and the unknown columns pass, and another does so only by chance.
class ErrorLocator {
 public:
  bool MayBeWrong(uint64_t symbol) const;

 private:
  friend class Solver;
  ErrorLocator(const ParityCode& code, std::vector<uint64_t> checks)
      : code_(code), checks_(std::move(checks)) {}

  const ParityCode& code_;
  std::vector<uint64_t> checks_;  // Bit i says which cells check i adds up.
};

class Solver {
 public:
  // Nothing if the cells cannot tell these symbols apart. `code` must outlive the solver.
  static std::optional<Solver> Create(const ParityCode& code, std::span<const uint64_t> unknowns);

  // Returns the unknown symbols in the order given, from `cells` that hold nothing else. What they
  // do not explain stays in `cells`.
  Words Solve(std::span<uint32_t> cells, size_t words) const;
  ErrorLocator Locate(std::span<const uint32_t> leftover, size_t words) const;

 private:
  using Bits = std::array<uint64_t, Column::kWords>;
  // One unknown's elimination.
  struct Step {
    uint32_t unknown;
    uint32_t first_word;
    uint32_t pivot;
    Bits used;  // The pivots, from cell 64 * first_word on, whose columns were added to it.
  };

  explicit Solver(const ParityCode& code) : code_(code), reduced_(code.cells()) {}
  bool Eliminate(uint32_t unknown, const Column& column);
  bool IsPivot(uint64_t cell) const { return reduced_[cell][0] != 0; }

  const ParityCode& code_;
  // For each pivot cell, the column whose first bit it is, from the start of that cell's word.
  std::vector<Bits> reduced_;
  std::vector<Step> steps_;
};

}  // namespace docex::fast
