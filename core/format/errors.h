// The refusals that several formats share.
#pragma once

#include "docex/bytes.h"

namespace docex {

// Refuses a file that no format can describe.
Status CheckFileSize(uint64_t size);

// Refuses `what`, such as "the summary", if its format is later than `newest`.
Status CheckVersion(std::string_view what, int version, int newest);

// Refuses a summary that claims more work than kMaxWork.
Status CheckWork(uint64_t work);

// The error of a receiver whose old file does not serve.
Error TooManyChanges();

// The error for a summary that docex cannot have written.
Error DamagedSummary(std::string_view what);

}  // namespace docex
