// A *rehearsal* is the sender running the receivers' matching itself, on their old files, to learn
// what each level must carry. Since it has the new file too, it sees which matches are false. It
// lists those in the payload as *vetoes*, which lets the hashes be very short.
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
  struct PassResult {
    std::vector<std::vector<uint64_t>> matched;  // For each receiver.
    std::vector<uint64_t> wrong;
    uint64_t right = 0;
  };

  PassResult Try(Pass pass, std::span<Search> searches);
  void Match(Rehearsed& level);

  ByteView file_;
  std::span<ScanMemo> memos_;
  int margin_;
  bool count_copies_;
  Fingerprint fingerprint_;
  std::vector<Matching> matchings_;
  bool started_ = false;
  uint64_t skipped_passes_ = 0;  // The optional passes to leave out at the next level, as bits.
};

}  // namespace docex::fast
