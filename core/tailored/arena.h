// The memory in which one part is coded: the old bytes that it may see, which are its *view*, and
// then the bytes of its holes, one after the other. A *place* is an index into that.
#pragma once

#include <vector>

#include "docex/bytes.h"

namespace docex::tailored {

// Zero bytes before the view, so that every place has bytes before it.
inline constexpr uint32_t kViewStart = 64;
// So that a place has 27 bits.
inline constexpr uint64_t kMaxView = uint64_t{32} << 20;
inline constexpr uint64_t kMaxPart = uint64_t{32} << 20;

// A hole, or the share of one that falls to this part.
struct Span {
  uint32_t size = 0;
  // The places in the view where its first byte, and the byte after its last, are expected.
  uint32_t left = 0;
  uint32_t right = 0;
  uint32_t position = 0;  // In the new file, modulo 2^32.
};

struct Arena {
  uint8_t* bytes = nullptr;  // 32 bytes past the end may be read.
  uint32_t view_end = kViewStart;
  uint32_t end = kViewStart;
  std::vector<Span> spans;
};

}  // namespace docex::tailored
