// A pull's search for what its old file already holds.
//
// It goes down the levels as any receiver does, but reads each level's table from the server, and
// pays for it. So at each level it has a choice: read a table and go on, or stop and read the holes
// that remain. It cannot see what deeper levels will find, so it goes on only while that looks
// cheaper, and only while it could still stop without having paid much more than a plain download.
#pragma once

#include "core/fast/code/recovery.h"
#include "core/fast/ladder/fetcher.h"

namespace docex::fast {

class Descent {
 public:
  // `written` is the start of the new file, from an interrupted pull. All must outlive this.
  Descent(ByteView old, ByteView written, const Ladder& ladder, Fetcher& fetcher);

  Status Run(const Progress& progress);
  // Writes the file from the end of `written` on, reading the holes that remain.
  Status WriteRest(const Sink& out);

 private:
  void SearchLevel();
  std::vector<Piece> Known() const;
  uint64_t Unknowns() const;
  std::vector<const Rung*> Fitting(uint64_t unknowns) const;
  Range RangeToLoad(const Rung& rung) const;
  Price PriceOfTables(uint64_t unknowns) const;
  bool KeepsWithinBounds(Price more) const;
  std::optional<std::vector<Range>> HolesToReadFirst() const;
  void Hold(std::span<const Range> holes, ByteView bytes);
  void HoldWritten();
  Result<std::optional<Recovered>> RecoverLevel();

  ByteView written_;
  const Ladder& ladder_;
  const std::vector<Rung> rungs_;
  Fetcher& fetcher_;
  Fingerprint fingerprint_;
  Matching matching_;
  uint64_t unknowns_above_ = 0;  // The unmatched blocks of the level before.
  uint64_t scanned_ = 0;         // About how many bytes of the old file all scans have covered.
  // Bytes of the new file that are not in the old one. They lie in `written_` or the next two.
  std::vector<Piece> held_;
  std::deque<Bytes> held_bytes_;
  Words leaves_;
  uint64_t held_size_ = 0;
};

}  // namespace docex::fast
