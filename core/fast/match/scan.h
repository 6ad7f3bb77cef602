// Looks for many hashes at once, at every position of a part of the old file, as rsync does with
// its rolling checksum. It reports where they occur, and leaves it to the caller to believe that or
// not.
#pragma once

#include "core/fast/hash/fingerprint.h"
#include "core/fast/match/grid.h"
#include "core/fast/match/targets.h"

namespace docex::fast {

// For each target, in the order given.
struct Hits {
  std::vector<std::optional<Targets::Found>> singles;
  std::vector<std::optional<Targets::Found>> pairs;
};

// Looks at the roller's windows that lie inside one of sorted, disjoint `ranges` of `old`. A pair
// is two windows in a row. The result does not depend on the number of threads.
Hits Scan(ByteView old, std::span<const Range> ranges, const Roller& roller,
          std::span<const Targets::Target> singles, std::span<const Targets::Target> pairs);

}  // namespace docex::fast
