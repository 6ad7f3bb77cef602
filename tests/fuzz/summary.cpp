// Summaries of the default engine, and those that hold the whole file.
#include "tests/fuzz/summaries.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {

std::vector<Bytes> Seeds() {
  return SummarySeeds({{.scheme = Scheme::kWhole},
                       {.edits = 2},
                       {.edits = 2, .bytes = 500},
                       {.budget = 1500},
                       {.against = {OldFile()}, .compatible = Release::k1_0},
                       {.against = {ByteView(OldFile()).first(5000)}, .compatible = Release::k1_0},
                       {.edits = 2, .against = {OldFile()}}});
}

void Run(ByteView input) { RunSummary(Family::kDefault, input); }

}  // namespace docex::fuzz
