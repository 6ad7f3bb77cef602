// Summaries of the paper's schemes that correct each level by a code.
#include "tests/fuzz/summaries.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {

std::vector<Bytes> Seeds() {
  return SummarySeeds({{.scheme = Scheme::kIms, .edits = 2},
                       {.scheme = Scheme::kSimple, .edits = 2},
                       {.scheme = Scheme::kDeterministic, .edits = 2}});
}

void Run(ByteView input) { RunSummary(Family::kLevelwise, input); }

}  // namespace docex::fuzz
