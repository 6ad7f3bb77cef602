// Lists of numbers that rise strictly and stay below a limit that both sides know.
#pragma once

#include <optional>

#include "core/base/bits.h"

namespace docex {

void WriteRising(std::span<const uint64_t> numbers, uint64_t limit, BitWriter& writer);
// Nothing if the bits run out or a number reaches `limit`.
std::optional<std::vector<uint64_t>> ReadRising(BitReader& reader, uint64_t limit);

}  // namespace docex
