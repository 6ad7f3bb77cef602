// Seeded files and edits for the unit tests. Golden summaries depend on their exact bytes.
#pragma once

#include "docex/bytes.h"

namespace docex::test {

enum class Content {
  kRandom,
  kText,        // Words from a small vocabulary, in lines.
  kRepetitive,  // A few records repeated many times, with runs of zeros.
  kPeriodic,    // One short pattern.
  kZeros,
};

enum class Placement { kScattered, kClustered, kEvenlySpaced };

Bytes MakeFile(Content content, size_t size, uint64_t seed);

// A kind of machine code, with calls to places given by their distance. Each `version` has some
// bytes more in the middle, so that the calls across that place change.
Bytes Program(size_t version);

// `file` after `count` one-byte insertions, deletions and substitutions, evenly mixed.
Bytes Edit(ByteView file, size_t count, uint64_t seed, Placement placement = Placement::kScattered);

}  // namespace docex::test
