// Sizing a payload against the old files that receivers hold, as for `--against`. The sender plans
// the levels by rehearsing (planner.h), gives each the smallest table that the receivers can solve,
// and then decodes the result as a check.
#pragma once

#include "core/fast/tables/planner.h"
#include "docex/summary.h"

namespace docex::fast {

// What a payload will come to, as far as its plan tells.
struct Outlook {
  uint64_t size = 0;
  uint64_t longest_run = 0;  // Of the bytes that the old files lack.
};

// Is asked once, between planning a payload and making it. False drops the payload. May be empty.
using GoAhead = std::function<bool(const Outlook&)>;

// What an exact plan starts from.
Layout ExactLayout(uint64_t file_size, uint64_t seed);
// The plan's levels, each with the smallest table that its receivers can solve.
Layout LayOut(const Plan& plan);

// The smallest payload that it finds for `options.against`, checked by decoding. With a tolerance,
// it also serves files that near to them. Nothing if the old files do not help.
std::optional<Bytes> Fit(ByteView file, const SummaryOptions& options,
                         const std::optional<Tolerance>& tolerance, const GoAhead& go_ahead,
                         Aim aim);

}  // namespace docex::fast
