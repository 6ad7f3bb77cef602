// The default engine, as the table of schemes sees it.
#pragma once

#include "core/format/envelope.h"

namespace docex::fast {

// The payload for `options`, or nothing if the whole file, compressed, serves them better.
Result<std::optional<Bytes>> MakePayload(ByteView file, const SummaryOptions& options);

Status DescribePayload(const Envelope& envelope, SummaryInfo& info);

Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress);

}  // namespace docex::fast
