// The pieces of a pack, as gitformat-pack(5) has them.
#pragma once

#include "docex/bytes.h"
#include "docex/result.h"

namespace docex {

// Numbered as in a pack.
enum class ObjectType : uint8_t { kCommit = 1, kTree, kBlob, kTag, kDeltaOverId = 7 };

// "PACK", the version, and the object count with its highest byte first.
inline constexpr size_t kPackHeaderSize = 12;
Bytes PackHeader(uint32_t count);
// What stands before an entry's zlib stream.
Bytes PackEntryHeader(ObjectType type, uint64_t size);

// zlib's levels.
enum class Squeeze : uint8_t { kNone = 0, kQuick = 1 };
// Writes one zlib stream that holds all the pieces.
Status Deflate(std::initializer_list<ByteView> pieces, Squeeze squeeze, const Sink& out);

}  // namespace docex
