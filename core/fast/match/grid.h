// How a file is cut into blocks, and the ranges and pieces in which the whole engine speaks of it.
// At level k a block has 2^k bytes; the last one may be shorter. Only the new file is cut like
// this: a block may be found at any position of the old one.
#pragma once

#include <vector>

#include "core/base/bits.h"

namespace docex::fast {

// No block is split below four bytes.
inline constexpr int kMinLevel = 2;

inline uint64_t Distance(int64_t a, int64_t b) { return a < b ? b - a : a - b; }

// Bytes [begin, end) of a file.
struct Range {
  uint64_t begin = 0;
  uint64_t end = 0;

  uint64_t size() const { return end - begin; }
  ByteView Of(ByteView file) const { return file.subspan(begin, size()); }
};

// Bytes of the new file that start at `position`, wherever they are held.
struct Piece {
  uint64_t position = 0;
  ByteView bytes;

  uint64_t end() const { return position + bytes.size(); }
};

// Appends `range` to sorted `ranges`, joined to the last one if they touch or overlap.
inline void Append(std::vector<Range>& ranges, Range range) {
  if (!ranges.empty() && ranges.back().end >= range.begin) {
    ranges.back().end = std::max(ranges.back().end, range.end);
  } else if (range.size() > 0) {
    ranges.push_back(range);
  }
}

inline uint64_t TotalSize(std::span<const Range> ranges) {
  uint64_t total = 0;
  for (const Range& range : ranges) total += range.size();
  return total;
}

// One level of a file.
struct Grid {
  uint64_t file_size = 0;
  int level = 0;

  // The level at which one block holds the file.
  static Grid Root(uint64_t file_size) {
    return {file_size, std::max(kMinLevel, CeilLog2(file_size))};
  }

  Grid Below() const { return {file_size, level - 1}; }
  uint64_t block_size() const { return uint64_t{1} << level; }
  uint64_t blocks() const { return DivideUp(file_size, block_size()); }
  // The blocks that have two children: all, or all but the last.
  uint64_t parents() const { return Below().blocks() / 2; }
  Range Block(uint64_t index) const {
    return {index << level, std::min(file_size, (index + 1) << level)};
  }
};

}  // namespace docex::fast
