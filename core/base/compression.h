// zstd frames, streamed so that memory stays small whatever the size. Bytes that no old file can
// supply travel this way: a whole file, the literals of a summary, or a published file's copy.
#pragma once

#include "docex/bytes.h"

namespace docex {

struct Compression {
  int level = 3;
  // Matches may reach back into this. The reader needs the same bytes.
  ByteView prefix;
  // Whether large inputs may use threads, which delays the first output.
  bool parallel = true;
  Progress progress;
};

// Writes one frame that holds `parts`, one after the other.
Status Compress(std::span<const ByteView> parts, const Compression& how, const Sink& out);
inline Status Compress(ByteView data, const Compression& how, const Sink& out) {
  return Compress({&data, 1}, how, out);
}

// Whether Compress makes at most `limit` bytes of `data`. Quick when it is far over.
bool CompressesTo(ByteView data, uint64_t limit, const Compression& how = {});

// Writes what `frame` holds, and fails with kCorrupt unless that is exactly `size` bytes.
Status Decompress(ByteView frame, uint64_t size, ByteView prefix, const Sink& out);

// Which matches are sought far back. Short ones can hide the long one that they are part of.
enum class Reach { kLongMatches, kShortMatches };

// One frame for `data`, whose matches may reach anywhere in `prefix`, which lies just before it in
// memory. Together they have at most 64 MiB, and no level needs over 64 MiB more.
Result<Bytes> CompressAfter(ByteView prefix, ByteView data, int level, Reach reach);
// False unless `frame` is one frame that fills `out` exactly.
bool DecompressAfter(ByteView prefix, ByteView frame, std::span<uint8_t> out);

}  // namespace docex
