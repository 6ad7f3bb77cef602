// Chooses among the schemes that Summarize may fall back between, and makes the winner's payload.
#pragma once

#include "core/base/compression.h"
#include "core/base/shared_bytes.h"
#include "docex/summary.h"

namespace docex {

// What to write. A kWhole summary has no payload yet, since it is streamed.
struct Choice {
  Scheme scheme = Scheme::kWhole;
  SharedBytes payload;
};

// For any scheme but kWhole and the paper's.
Result<Choice> Choose(ByteView file, const SummaryOptions& options);

// How a kWhole summary is compressed.
Compression ForWhole(ByteView file, const SummaryOptions& options);

// The oldest version that must read the summary.
Release OldestReader(const SummaryOptions& options);

// Whether the options name one old file, and no tolerance around it.
bool HasOneReceiver(const SummaryOptions& options);

}  // namespace docex
