// An *outline* is the first half of an exact payload: the hashes by which one receiver finds the
// blocks that it has. The missing bytes are left to the caller (core/tailored/).
#pragma once

#include "core/fast/tables/payload.h"

namespace docex::fast {

struct Outline {
  Bytes payload;             // It ends in literals, and has none.
  std::vector<Piece> found;  // In order. They point into the old file.
};

enum class Depth {
  kCoarse,  // Down to blocks of 64 KiB.
  kFine,    // For as long as hashes pay. It finds what has moved far.
};

// Checked by following it. Empty if it finds nothing.
Outline FitOutline(ByteView file, ByteView old, Depth depth, uint64_t seed,
                   const Progress& progress);

}  // namespace docex::fast
