// The textbook decoder: Berlekamp-Massey finds where the errors are, and Forney's formula their
// values.
#include "core/paper/reed_solomon.h"

#include <algorithm>
#include <numeric>

namespace docex::paper {
namespace {

// A polynomial, lowest coefficient first.
using Polynomial = Words;

// This many symbols and their points stay in the first-level cache while every check passes over.
constexpr size_t kBatch = 1024;

Word PointOf(size_t position) { return position + 1; }

Words PointsFrom(size_t first, size_t end) {
  Words points(std::min(kBatch, end - first));
  std::iota(points.begin(), points.end(), PointOf(first));
  return points;
}

// Coefficient `degree` of the product of `a` and `b`, where `b` has that degree or more.
Word ProductAt(const Field& field, const Polynomial& a, const Polynomial& b, size_t degree) {
  Word sum = 0;
  for (size_t i = 0; i < a.size() && i <= degree; ++i) {
    sum ^= field.Multiply(a[i], b[degree - i]);
  }
  return sum;
}

// The product of (1 + point * z) over the positions.
Polynomial Locator(const Field& field, std::span<const size_t> positions) {
  Polynomial locator = {1};
  for (const size_t position : positions) {
    locator.push_back(0);
    for (size_t i = locator.size() - 1; i > 0; --i) {
      locator[i] ^= field.Multiply(locator[i - 1], PointOf(position));
    }
  }
  return locator;
}

// The positions below `count` that `locator` stands for.
std::vector<size_t> Roots(const Field& field, const Polynomial& locator, size_t count) {
  std::vector<size_t> roots;
  for (size_t first = 0; first < count && roots.size() + 1 < locator.size(); first += kBatch) {
    const Words values = ValuesAt(field, locator, PointsFrom(first, count));
    for (size_t i = 0; i < values.size(); ++i) {
      if (values[i] == 0) roots.push_back(first + i);
    }
  }
  return roots;
}

// Forney's formula. Fails if a position is named twice.
bool Repair(const Field& field, const Words& syndromes, std::span<const size_t> positions,
            std::span<Word> guess) {
  const Polynomial locator = Locator(field, positions);
  Polynomial evaluator(positions.size());
  for (size_t i = 0; i < evaluator.size(); ++i) {
    evaluator[i] = ProductAt(field, locator, syndromes, i);
  }
  for (size_t i = 0; i < positions.size(); ++i) {
    const Word point = PointOf(positions[i]);
    Word numerator = 0;
    Word denominator = 1;
    for (size_t j = 0; j < positions.size(); ++j) {
      numerator = field.Multiply(numerator, point) ^ evaluator[j];
      if (j != i) denominator = field.Multiply(denominator, point ^ PointOf(positions[j]));
    }
    if (denominator == 0) return false;
    guess[positions[i]] ^= field.Multiply(numerator, field.Inverse(denominator));
  }
  return true;
}

}  // namespace

Words ShortestRecurrence(const Field& field, const Words& sequence) {
  Polynomial current = {1};
  Polynomial previous = {1};  // As it was before its last growth, times z for each step since.
  Word previous_inverse = 1;
  for (size_t step = 0; step < sequence.size(); ++step) {
    previous.insert(previous.begin(), 0);
    const Word discrepancy = ProductAt(field, current, sequence, step);
    if (discrepancy == 0) continue;
    const Word scale = field.Multiply(discrepancy, previous_inverse);
    Polynomial next = current;
    next.resize(std::max(current.size(), previous.size()));
    for (size_t i = 0; i < previous.size(); ++i) next[i] ^= field.Multiply(scale, previous[i]);
    if (next.size() > current.size()) {
      previous = current;
      previous_inverse = field.Inverse(discrepancy);
    }
    current = std::move(next);
  }
  return current;
}

Words ValuesAt(const Field& field, const Words& recurrence, std::span<const Word> points) {
  Words values(points.size());
  for (const Word coefficient : recurrence) {
    field.MultiplyEach(values, points);
    for (Word& value : values) value ^= coefficient;
  }
  return values;
}

Words CheckSymbols(const Field& field, std::span<const Word> symbols, size_t count) {
  Words checks(count);
  for (size_t first = 0; first < symbols.size(); first += kBatch) {
    const Words points = PointsFrom(first, symbols.size());
    const auto batch = symbols.subspan(first, points.size());
    Words terms(batch.begin(), batch.end());
    Word sum = std::reduce(terms.begin(), terms.end(), Word{0}, std::bit_xor<>());
    for (Word& check : checks) {
      check ^= sum;
      sum = field.MultiplyEach(terms, points);
    }
  }
  return checks;
}

std::optional<size_t> Correct(const Field& field, std::span<Word> guess,
                              std::span<const size_t> erased, std::span<const Word> checks) {
  if (erased.size() > checks.size()) return std::nullopt;
  Words syndromes = CheckSymbols(field, guess, checks.size());
  for (size_t i = 0; i < checks.size(); ++i) syndromes[i] ^= checks[i];

  // Multiplying by the erasures' locator leaves a sequence that depends on the errors alone.
  const Polynomial erasure_locator = Locator(field, erased);
  Words sequence;
  for (size_t i = erased.size(); i < checks.size(); ++i) {
    sequence.push_back(ProductAt(field, erasure_locator, syndromes, i));
  }
  const Polynomial error_locator = ShortestRecurrence(field, sequence);
  const size_t error_count = error_locator.size() - 1;
  if (2 * error_count > sequence.size()) return std::nullopt;
  std::vector<size_t> positions = Roots(field, error_locator, guess.size());
  if (positions.size() != error_count) return std::nullopt;

  positions.insert(positions.end(), erased.begin(), erased.end());
  if (!Repair(field, syndromes, positions, guess)) return std::nullopt;
  return error_count;
}

}  // namespace docex::paper
