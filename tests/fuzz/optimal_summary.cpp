// Summaries of the paper's `optimal` scheme.
#include "tests/fuzz/summaries.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {

std::vector<Bytes> Seeds() {
  return SummarySeeds(
      {{.scheme = Scheme::kOptimal, .edits = 2}, {.scheme = Scheme::kOptimal, .edits = 30}});
}

void Run(ByteView input) { RunSummary(Family::kOptimal, input); }

}  // namespace docex::fuzz
