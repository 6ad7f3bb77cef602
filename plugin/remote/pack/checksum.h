// The hash with which a pack ends (gitformat-pack), and finding that end in a stream.
#pragma once

#include "plugin/git/object_hash.h"
#include "plugin/git/pack_format.h"
#include "plugin/io/stream.h"

namespace docex::remote {

// What the header at the start of `pack` says, if all of it is there.
std::optional<uint32_t> PackObjectCount(ByteView pack);

// `id_size` is that of an object's id in bytes, which tells SHA-1 from SHA-256.
inline ObjectHash PackChecksum(size_t id_size) { return ObjectHash(id_size == 32); }

// Copies a pack from a writer that then waits for an answer. Returns false if the input ends first.
Result<bool> CopyPack(StreamReader& in, size_t id_size, const Sink& out);

}  // namespace docex::remote
