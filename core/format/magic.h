// How each kind of file starts. The first byte is not ASCII, so tools take the file for binary.
#pragma once

#include <array>
#include <cstdint>

namespace docex {

using Magic = std::array<uint8_t, 3>;

inline constexpr Magic kSummaryMagic = {0xd0, 'C', 'X'};
inline constexpr Magic kPublishedMagic = {0xd0, 'C', 'P'};

}  // namespace docex
