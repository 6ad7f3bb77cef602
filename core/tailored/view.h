// Which old bytes a part may see. Both ends work that out from what the outline found, so the
// summary names no offset. An edited passage is most like the old bytes that lay between its
// neighbours, and a moved one like the old bytes that no block was found in.
#pragma once

#include <memory>

#include "core/base/large_buffer.h"
#include "core/fast/match/grid.h"
#include "core/tailored/arena.h"

namespace docex::tailored {

inline constexpr int kMaxRadiusBits = 25;

struct ViewRule {
  int radius_bits = 0;  // It sees 2^radius_bits - 1 bytes on either side of where holes belong.
  bool unused = false;  // Whether it sees all old bytes that were not found, too.
};

// Bytes of the new file that the outline did not find.
struct Hole {
  fast::Range range;
  // Their position in the old file less that in the new one, going by the neighbour on each side.
  int64_t left_shift = 0;
  int64_t right_shift = 0;
};

struct OwnedArena : Arena {
  std::unique_ptr<LargeBuffer> buffer;

  ByteView view() const { return {bytes + kViewStart, bytes + view_end}; }
  ByteView holes() const { return {bytes + view_end, bytes + end}; }
};

// What both ends know once the outline has been followed.
class Survey {
 public:
  // `found` is in order, and points into `old`.
  Survey(ByteView old, std::span<const fast::Piece> found, uint64_t file_size);

  // The bytes of all holes.
  uint64_t missing() const { return starts_.back(); }
  // Those that hold `size` of these bytes, from the `begin`th on.
  std::vector<Hole> Holes(uint64_t begin, uint64_t size) const;
  // In order, and apart. Nothing if it has over `limit` bytes.
  std::optional<std::vector<fast::Range>> View(std::span<const Hole> holes, ViewRule rule,
                                               uint64_t limit) const;
  // Copies the view into a new arena, which has room for the holes. `folder` is as for LargeBuffer.
  Result<OwnedArena> MakeArena(std::span<const Hole> holes, std::span<const fast::Range> view,
                               const std::string& folder) const;

 private:
  uint64_t InOld(uint64_t position, int64_t shift) const;

  ByteView old_;
  std::vector<Hole> holes_;
  std::vector<uint64_t> starts_ = {0};  // The bytes of the holes before each, and of all.
  std::vector<fast::Range> unused_;
  uint64_t unused_size_ = 0;
};

}  // namespace docex::tailored
