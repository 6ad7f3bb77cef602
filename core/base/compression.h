// zstd frames, streamed so that memory stays small whatever the size.
#pragma once

#include "docex/bytes.h"

namespace docex {

// The level for whole files, where time matters.
inline constexpr int kQuickLevel = 3;

// Writes one frame that holds `data`. Matches may reach back into `prefix`.
Status Compress(ByteView data, int level, ByteView prefix, const Sink& out,
                const Progress& progress = {});

// Writes what `frame` holds, and fails with kCorrupt unless that is exactly `size` bytes.
Status Decompress(ByteView frame, uint64_t size, ByteView prefix, const Sink& out);

}  // namespace docex
