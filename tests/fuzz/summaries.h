// What the targets for summaries share. They are three so that the slow schemes, above all
// `optimal`, which searches long before it gives up, do not starve the others of runs.
#pragma once

#include "docex/summary.h"

namespace docex::fuzz {

enum class Family { kDefault, kLevelwise, kOptimal };

std::vector<Bytes> SummarySeeds(const std::vector<SummaryOptions>& ways);
// Applies `input`, unless it names a scheme of another family.
void RunSummary(Family family, ByteView input);

}  // namespace docex::fuzz
