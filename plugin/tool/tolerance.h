// What a summary tolerates, in words.
#pragma once

#include <string>

#include "docex/summary.h"

namespace docex {

// "file" or "folder".
std::string_view NounFor(const SummaryInfo& info);

// Completes "it serves ...".
std::string DescribeTolerance(const SummaryInfo& info);

// What to ask the sender for when the summary did not serve.
std::string SuggestLargerSummary(const SummaryInfo& info);

}  // namespace docex
