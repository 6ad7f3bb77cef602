// Banded elimination, one column at a time. The steps are recorded, so that one elimination can be
// applied to the cells more than once, and a sender can test a table's size without any cells.
#include "core/fast/code/solver.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "docex/random.h"

namespace docex::fast {
namespace {

// A linear map of a cell onto 64 bit planes.
uint64_t Planes(const uint32_t* cell, size_t words) {
  uint64_t planes = 0;
  for (size_t i = 0; i < words; ++i) {
    planes ^= std::rotl(uint64_t{cell[i]}, static_cast<int>(32 * i + 7 * (i / 2)));
  }
  return planes;
}

}  // namespace

bool ErrorLocator::MayBeWrong(uint64_t symbol) const {
  const Column column = code_.ColumnOf(symbol);
  uint64_t failed = 0;
  ForEachBit(column.bits, [&](size_t bit) { failed ^= checks_[64 * column.first_word + bit]; });
  return failed == 0;
}

std::optional<Solver> Solver::Create(const ParityCode& code, std::span<const uint64_t> unknowns) {
  if (unknowns.size() > code.cells()) return std::nullopt;
  // Taken from left to right, no column grows beyond its own window.
  std::vector<uint32_t> first_words(unknowns.size());
  std::vector<uint32_t> starts(code.cells() / 64 + 2);
  for (size_t i = 0; i < unknowns.size(); ++i) {
    first_words[i] = code.ColumnOf(unknowns[i]).first_word;
    ++starts[first_words[i] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<uint32_t> order(unknowns.size());
  for (uint32_t i = 0; i < unknowns.size(); ++i) order[starts[first_words[i]]++] = i;

  Solver solver(code);
  solver.steps_.reserve(unknowns.size());
  for (const uint32_t unknown : order) {
    if (!solver.Eliminate(unknown, code.ColumnOf(unknowns[unknown]))) return std::nullopt;
  }
  return solver;
}

bool Solver::Eliminate(uint32_t unknown, const Column& column) {
  Step step{unknown, static_cast<uint32_t>(column.first_word), 0, {}};
  Bits bits = column.bits;
  for (size_t word = 0; word < Column::kWords; ++word) {
    while (bits[0] != 0) {
      const int bit = std::countr_zero(bits[0]);
      step.pivot = 64 * (step.first_word + word) + bit;
      Bits& reduced = reduced_[step.pivot];
      if (reduced[0] == 0) {
        reduced = bits;
        steps_.push_back(step);
        return true;
      }
#pragma GCC unroll 9
      for (size_t i = 0; i < Column::kWords; ++i) bits[i] ^= reduced[i];
      step.used[word] |= uint64_t{1} << bit;
    }
#pragma GCC unroll 9
    for (size_t i = 0; i < Column::kWords; ++i) bits[i] = i + 1 < Column::kWords ? bits[i + 1] : 0;
  }
  return false;
}

Words Solver::Solve(std::span<uint32_t> cells, size_t words) const {
  // First as a sum of the reduced columns, whose weights stay in their pivot cells...
  const auto spread = [&](uint64_t from, uint64_t first_cell, const Bits& bits) {
    uint32_t* base = &cells[first_cell * words];
    if (words == 1) {
      ForEachBit(bits, [base, value = cells[from]](size_t bit) { base[bit] ^= value; });
    } else {
      ForEachBit(bits,
                 [&](size_t bit) { XorWords(base + bit * words, &cells[from * words], words); });
    }
  };
  for (uint64_t cell = 0; cell < reduced_.size(); ++cell) {
    if (!IsPivot(cell)) continue;
    Bits others = reduced_[cell];
    others[0] &= others[0] - 1;
    spread(cell, cell / 64 * 64, others);
  }
  // ...then as a sum of the original ones, by undoing the elimination.
  Words symbols(steps_.size() * words);
  for (size_t i = steps_.size(); i-- > 0;) {
    const Step& step = steps_[i];
    spread(step.pivot, uint64_t{64} * step.first_word, step.used);
    std::swap_ranges(&cells[step.pivot * words], &cells[step.pivot * words] + words,
                     &symbols[step.unknown * words]);
  }
  return symbols;
}

ErrorLocator Solver::Locate(std::span<const uint32_t> leftover, size_t words) const {
  // Spare cells join the checks at random, except that those whose planes form a basis join so as
  // to cancel the planes of the others.
  struct Basis {
    uint64_t planes;
    uint64_t members;  // Which of the basis cells add up to `planes`.
  };
  std::vector<Basis> basis;
  std::vector<uint64_t> basis_cells;
  std::vector<uint64_t> checks(code_.cells());
  Random random(0);
  for (uint64_t cell = 0; cell < checks.size(); ++cell) {
    if (IsPivot(cell)) continue;
    Basis sum{Planes(&leftover[cell * words], words), 0};
    for (const Basis& other : basis) {
      if ((sum.planes ^ other.planes) < sum.planes) {
        sum = {sum.planes ^ other.planes, sum.members ^ other.members};
      }
    }
    if (sum.planes != 0) {
      basis.push_back({sum.planes, sum.members | uint64_t{1} << basis.size()});
      basis_cells.push_back(cell);
      continue;
    }
    checks[cell] = random.Next();
    ForEachBit(std::array{sum.members}, [&](size_t i) { checks[basis_cells[i]] ^= checks[cell]; });
  }
  for (uint64_t cell = checks.size(); cell-- > 0;) {
    uint64_t sum = 0;
    ForEachBit(reduced_[cell], [&](size_t bit) { sum ^= checks[cell / 64 * 64 + bit]; });
    if (IsPivot(cell)) checks[cell] = sum;
  }
  return {code_, std::move(checks)};
}

}  // namespace docex::fast
