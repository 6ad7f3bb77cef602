// Making a `fast` payload to a layout, and rebuilding the file from one.
#pragma once

#include "core/fast/tables/payload.h"

namespace docex::fast {

// `literals` is the section that a layout ending in literals needs.
Bytes Encode(ByteView file, const Layout& layout, ByteView literals, const Progress& progress);

// Writes its best result, which the caller checks against the digest.
Status Decode(ByteView old, ByteView payload, uint64_t file_size, const Sink& out,
              const Progress& progress);

}  // namespace docex::fast
