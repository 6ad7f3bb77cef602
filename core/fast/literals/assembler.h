// The receiver's last step: puts the new file together, in order, from the pieces that it has and
// the bytes that fill the *holes* between them.
#pragma once

#include "core/fast/match/grid.h"

namespace docex::fast {

// The parts of the new file that the receiver has.
class KnownBytes {
 public:
  // Takes pieces that do not overlap, in any order.
  explicit KnownBytes(std::vector<Piece> pieces);

  // Fails with kTooManyChanges unless all of `range` is known.
  Status Copy(Range range, const Sink& out) const;

 private:
  std::vector<Piece> pieces_;
};

// Writes `part` of the file to `out`. `fill` writes the bytes of the sorted `holes` in it, one hole
// after the other, and the rest comes from `known`.
Status Assemble(const KnownBytes& known, std::span<const Range> holes, Range part,
                const std::function<Status(const Sink&)>& fill, const Sink& out);

}  // namespace docex::fast
