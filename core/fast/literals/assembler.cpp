// Streams the pieces and the holes' bytes to a sink, so that the new file is never whole in memory.
#include "core/fast/literals/assembler.h"

#include <algorithm>

#include "core/format/errors.h"

namespace docex::fast {

KnownBytes::KnownBytes(std::vector<Piece> pieces) : pieces_(std::move(pieces)) {
  std::ranges::sort(pieces_, {}, &Piece::position);
}

Status KnownBytes::Copy(Range range, const Sink& out) const {
  auto piece = std::ranges::upper_bound(pieces_, range.begin, {}, &Piece::end);
  for (; range.size() > 0; ++piece) {
    if (piece == pieces_.end() || piece->position > range.begin) return TooManyChanges();
    const uint64_t size = std::min(range.end, piece->end()) - range.begin;
    DOCEX_TRY(out(piece->bytes.subspan(range.begin - piece->position, size)));
    range.begin += size;
  }
  return {};
}

Status Assemble(const KnownBytes& known, std::span<const Range> holes, Range part,
                const std::function<Status(const Sink&)>& fill, const Sink& out) {
  uint64_t position = part.begin;
  DOCEX_TRY(fill([&](ByteView bytes) -> Status {
    while (!bytes.empty()) {
      if (holes.empty()) return TooManyChanges();
      if (position < holes[0].begin) {
        DOCEX_TRY(known.Copy({position, holes[0].begin}, out));
        position = holes[0].begin;
      }
      const uint64_t taken = std::min<uint64_t>(bytes.size(), holes[0].end - position);
      DOCEX_TRY(out(bytes.first(taken)));
      bytes = bytes.subspan(taken);
      position += taken;
      if (position == holes[0].end) holes = holes.subspan(1);
    }
    return {};
  }));
  if (!holes.empty()) return TooManyChanges();
  return known.Copy({position, part.end}, out);
}

}  // namespace docex::fast
