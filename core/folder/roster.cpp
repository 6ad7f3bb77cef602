#include "core/folder/roster.h"

#include <algorithm>
#include <numeric>

#include "core/base/checksum.h"
#include "core/paper/reed_solomon.h"
#include "docex/random.h"

namespace docex {

uint32_t EntryChecksum(uint32_t so_far, ByteView piece) { return Checksum(so_far, piece); }

namespace folder {
namespace {

constexpr int kTokenBits = 32;

}  // namespace

uint64_t TokenOf(const HeldEntry& entry) {
  const uint64_t name =
      Mix(Checksum(0, AsBytes(entry.path))) & LowBits(kTokenBits - kTokenContentBits);
  const uint64_t content = Mix(uint64_t{entry.checksum} << 2 | static_cast<uint8_t>(entry.kind));
  // Zero would leave no trace.
  return std::max<uint64_t>(1, name << kTokenContentBits | (content & LowBits(kTokenContentBits)));
}

uint32_t CheckOf(const HeldEntry& entry) {
  const uint64_t path = Checksum(static_cast<uint8_t>(entry.kind), AsBytes(entry.path));
  return static_cast<uint32_t>(Mix(path << 32 | entry.checksum));
}

Roster MakeRoster(std::span<const uint64_t> tokens, size_t cells) {
  const paper::Field field(kTokenBits);
  paper::Words powers(tokens.begin(), tokens.end());
  paper::Words squares = powers;
  field.MultiplyEach(squares, tokens);
  Roster roster = {std::accumulate(tokens.begin(), tokens.end(), uint64_t{0}, std::bit_xor())};
  while (roster.size() < cells) roster.push_back(field.MultiplyEach(powers, squares));
  return roster;
}

void AddTo(Roster& sum, const Roster& other) {
  for (size_t i = 0; i < sum.size(); ++i) sum[i] ^= other[i];
}

Polynomial Locator(const Roster& roster) {
  const paper::Field field(kTokenBits);
  // The sums of all powers from the first on. That of an even power is the square of an earlier.
  paper::Words sums;
  for (size_t i = 0; i < roster.size(); ++i) {
    sums.push_back(roster[i]);
    sums.push_back(field.Multiply(sums[i], sums[i]));
  }
  return paper::ShortestRecurrence(field, sums);
}

std::vector<size_t> RootsAmong(const Polynomial& polynomial, std::span<const uint64_t> candidates) {
  const paper::Words values = paper::ValuesAt(paper::Field(kTokenBits), polynomial, candidates);
  std::vector<size_t> roots;
  for (size_t i = 0; i < values.size(); ++i) {
    if (values[i] == 0) roots.push_back(i);
  }
  return roots;
}

}  // namespace folder
}  // namespace docex
