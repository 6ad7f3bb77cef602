// The receiver's side of a `tailored` summary: follow the outline, decode the parts, and write the
// blocks that were found with the parts' bytes between them.
#pragma once

#include "core/tailored/payload.h"

namespace docex::tailored {

// So many parts are in memory at once, each on a thread of its own.
inline constexpr size_t kPartsAtOnce = 2;

// Writes its best result, which the caller checks against the digest. `folder` is as for
// LargeBuffer.
Status Decode(ByteView old, ByteView payload, uint64_t file_size, const std::string& folder,
              const Sink& out, const Progress& progress = {}, const Forecast& forecast = {});

// Fills the arena's holes, which have the part's size. False if the part does not fit its view.
bool DecodePart(const Part& part, const Arena& arena);

// For the table of schemes.
Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress);

}  // namespace docex::tailored
