// The entries that the paper's four schemes share in the table of schemes; see SchemeCodec.
#pragma once

#include "core/format/envelope.h"

namespace docex::paper {

Result<Bytes> Encode(ByteView file, const SummaryOptions& options);
Status Describe(const Envelope& envelope, SummaryInfo& info);
Status Decode(ByteView old, const Envelope& envelope, const Sink& out, const Progress& progress);

}  // namespace docex::paper
