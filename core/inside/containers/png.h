// A PNG file cuts its zlib stream into IDAT chunks, each with a size before it and a CRC after it.
// This joins them, and cuts a stream up again in the same way.
#pragma once

#include "core/base/large_buffer.h"
#include "docex/wire.h"

namespace docex::inside {

// What a zlib stream has before and after its deflate stream.
inline constexpr size_t kZlibHeaderSize = 2;
inline constexpr size_t kZlibTrailerSize = 4;

// Appends the data of the sound IDAT chunks at the start of `bytes` to `joined`, and returns how
// many of `bytes` those chunks take.
Result<size_t> JoinChunks(ByteView bytes, LargeBuffer& joined);

// How these chunks, which JoinChunks took, are cut. Pairs of varints: so many of such a size.
Bytes ChunkRuns(ByteView chunks);

// Writes the chunks, given their joined data piece by piece.
class ChunkWriter {
 public:
  ChunkWriter(ByteView runs, const Sink& out) : runs_(runs), out_(out) {}

  Status Write(ByteView piece);

 private:
  Status BeginChunk();

  ByteReader runs_;
  const Sink& out_;
  uint64_t chunks_left_ = 0;  // In this run.
  uint64_t chunk_size_ = 0;
  uint64_t bytes_left_ = 0;  // In this chunk.
  uint32_t checksum_ = 0;
};

}  // namespace docex::inside
