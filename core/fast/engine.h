// The default engine, as the table of schemes sees it.
#pragma once

#include "core/fast/tables/fitting.h"
#include "core/format/envelope.h"

namespace docex::fast {

// For a summary that is sized in no other way.
uint64_t DefaultBudget(uint64_t file_size);

// The payload for `options`, or nothing if the whole file, compressed, serves them better.
// `go_ahead` is as for Fit.
Result<std::optional<Bytes>> MakePayload(ByteView file, const SummaryOptions& options,
                                         const GoAhead& go_ahead = {});

Status DescribePayload(const Envelope& envelope, SummaryInfo& info);

Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress);

}  // namespace docex::fast
