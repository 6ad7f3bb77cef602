// What scans have found, so that none is made twice. Scanning is most of a dense file's time, and
// a sender's check of its summary would repeat the scans of its rehearsal.
#pragma once

#include <functional>
#include <unordered_map>

#include "core/fast/match/matching.h"

namespace docex::fast {

// Gaps whose blocks are looked for together, in sorted, disjoint ranges of the old file.
struct ScanJob {
  std::span<const Gap> gaps;
  std::vector<Range> ranges;
};

// Serves one old file, fingerprint and margin.
class ScanMemo {
 public:
  // Calls `scan`, which matches blocks of `jobs`, unless it has seen the very same jobs at this
  // level. Then it makes the matches that were made then.
  void Run(int level, std::span<const ScanJob> jobs, const std::function<void()>& scan);

 private:
  // In order of index, by a digest of all that the scan was given.
  std::unordered_map<uint64_t, std::vector<Block>> matched_;
};

}  // namespace docex::fast
