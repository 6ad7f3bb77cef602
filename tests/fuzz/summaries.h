// What the two targets for summaries share. They are two so that the paper's schemes, which search
// for a long time before they give up, do not starve the default engine of runs.
#pragma once

#include "docex/summary.h"

namespace docex::fuzz {

enum class Family { kDefault, kPaper };

std::vector<Bytes> SummarySeeds(const std::vector<SummaryOptions>& ways);
// Applies `input`, unless it names a scheme of the other family.
void RunSummary(Family family, ByteView input);

}  // namespace docex::fuzz
