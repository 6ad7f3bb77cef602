// A zip's directory and a PDF's cross-reference table say where each member starts, so a member
// that grows changes the entry of every later one. Turning each offset into its difference from the
// one before leaves a single entry changed.
#pragma once

#include "docex/bytes.h"

namespace docex::inside {

// Each undoes the other, whatever the bytes are.
void OffsetsToDifferences(std::span<uint8_t> bytes);
void DifferencesToOffsets(std::span<uint8_t> bytes);

}  // namespace docex::inside
