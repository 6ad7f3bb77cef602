// Algorithm 2, the scheme `optimal`, and its summary (Theorem II.1). Its hashes have a constant
// width, so many matches are false. Instead of correcting any errors, as Algorithm 1 does, it keeps
// track of which matches are in doubt (forest.h), and searches among those (witness.h). The search
// is bounded here, so the success rate is measured and not proved.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/paper/levels.h"
#include "core/paper/witness.h"
#include "docex/bytes.h"

namespace docex::paper {

// The constant o, whatever n and k are. Narrower hashes work too, but fail more often.
inline constexpr int kOptimalHashBits = 8;

// A row for each level, and a last one with the hash of the whole file.
[[nodiscard]] std::vector<RowShape> OptimalShape(const Parameters& parameters);

[[nodiscard]] Summary SummarizeOptimal(ByteView file, const Parameters& parameters);

struct OptimalRecovery {
  Bytes file;
  Repairs repairs;     // In the run that succeeded.
  size_t retries = 0;  // The runs that failed before it.
};

// Algorithm 2, for a summary of the right shape and a `base` whose size is within k of the file's.
// Any file that it gives has the summary's 64-bit hash.
[[nodiscard]] std::optional<OptimalRecovery> RecoverOptimal(ByteView base, const Summary& summary);

}  // namespace docex::paper
