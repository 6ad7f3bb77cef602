// The sender runs the receivers' matching itself, to learn what each level must carry.
#pragma once

#include "core/fast/tables/payload.h"

namespace docex::fast {

// One level, once the receivers have matched it and their false matches have been vetoed.
struct Rehearsed {
  Grid grid;
  uint64_t passes = 0;  // As in Level.
  std::vector<uint64_t> vetoes;
  std::vector<std::vector<uint64_t>> unmatched;  // For each receiver.
  std::vector<Range> missing;                    // What any of them lacks.
  // How many more blocks one change to an old file may cost, because they share its bytes.
  uint64_t most_copies = 1;

  uint64_t MostUnmatched() const;
};

class Rehearsal {
 public:
  // The files and the memos, one for each old file, must outlive it. `layout` gives the hash and
  // the margin.
  Rehearsal(ByteView file, std::span<const ByteView> olds, std::span<ScanMemo> memos,
            const Layout& layout);
  Rehearsal(const Rehearsal&) = delete;

  // Matches the next level, starting at the root. It keeps only the passes that pay, and
  // unless `eager`, does not even try a scan that just failed to.
  Rehearsed Step(bool eager);

 private:
  struct Yield {
    std::vector<std::vector<uint64_t>> matched;  // For each receiver.
    std::vector<uint64_t> wrong;
    uint64_t right = 0;
  };

  Yield Try(Pass pass, std::span<Search> searches);
  void Match(Rehearsed& level);

  ByteView file_;
  std::span<ScanMemo> memos_;
  int margin_;
  bool count_copies_;
  Fingerprint fingerprint_;
  std::vector<Matching> matchings_;
  bool started_ = false;
  uint64_t resting_ = 0;  // The optional passes to leave out at the next level, as bits.
};

}  // namespace docex::fast
