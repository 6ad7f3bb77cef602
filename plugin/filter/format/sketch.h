// A few hashes of a file, by which a near version can be recognised without rebuilding it.
#pragma once

#include "docex/bytes.h"

namespace docex {

inline constexpr size_t kSketchSize = 8;

// At most kSketchSize values; fewer for a short or repetitive file.
using Sketch = std::vector<uint32_t>;

Sketch MakeSketch(ByteView file);

// The share of `file`'s values that `other` has too: about the share of its text that they share.
double Resemblance(const Sketch& file, const Sketch& other);

}  // namespace docex
