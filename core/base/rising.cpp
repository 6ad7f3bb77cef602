#include "core/base/rising.h"

namespace docex {
namespace {

// Numbers spread over [0, limit) are written as steps, in a code that suits their mean.
int StepOrder(uint64_t count, uint64_t limit) { return std::max(0, BitWidth(limit / count) - 2); }

}  // namespace

void WriteRising(std::span<const uint64_t> numbers, uint64_t limit, BitWriter& writer) {
  writer.PutNumber(numbers.size());
  uint64_t least = 0;
  for (const uint64_t number : numbers) {
    writer.PutNumber(number - least, StepOrder(numbers.size(), limit));
    least = number + 1;
  }
}

std::optional<std::vector<uint64_t>> ReadRising(BitReader& reader, uint64_t limit) {
  const uint64_t count = reader.GetNumber();
  if (!reader.Expect(count, 1)) return std::nullopt;
  std::vector<uint64_t> numbers;
  for (uint64_t least = 0; numbers.size() < count; least = numbers.back() + 1) {
    numbers.push_back(least + reader.GetNumber(StepOrder(count, limit)));
    if (numbers.back() >= limit || !reader.ok()) return std::nullopt;
  }
  return numbers;
}

}  // namespace docex
