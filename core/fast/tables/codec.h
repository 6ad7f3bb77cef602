// Making a `fast` payload to a layout, and rebuilding the file from one. The sender's side is a
// single pass that fills the tables. The receiver's side is the descent: match a level, solve its
// table, split the blocks that are left, and go on.
#pragma once

#include "core/fast/tables/payload.h"

namespace docex::fast {

// If the layout ends in literals, the caller appends them.
Bytes Encode(ByteView file, const Layout& layout, const Progress& progress);

// Writes its best result, which the caller checks against the digest.
Status Decode(ByteView old, ByteView payload, uint64_t file_size, const Sink& out,
              const Progress& progress, const Forecast& forecast = {});

// The pieces of the new file that an outline (outline.h) finds in `old`, in order. The sender has
// the rehearsal's `memo`.
Result<std::vector<Piece>> FindPieces(ByteView old, ByteView outline, uint64_t file_size,
                                      const Progress& progress, const Forecast& forecast,
                                      ScanMemo* memo = nullptr);

// The sender's check that Decode gives `file` from `old`. `encoded` is what Encode made, and `memo`
// the rehearsal's. The literals are asked for last, so that they can be compressed meanwhile.
bool Serves(ByteView old, ByteView encoded, const std::function<ByteView()>& literals,
            ScanMemo& memo, ByteView file, const Progress& progress);

}  // namespace docex::fast
