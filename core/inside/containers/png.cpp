// A chunk is its data's size, its type, the data, and a CRC of the last two. Numbers are
// big-endian.
#include "core/inside/containers/png.h"

#include <algorithm>

#include "core/base/checksum.h"
#include "core/format/errors.h"

namespace docex::inside {
namespace {

constexpr std::string_view kType = "IDAT";

uint32_t ReadBigEndian(ByteReader& in) { return __builtin_bswap32(in.Fixed(4)); }

Bytes BigEndian(uint32_t value) {
  Bytes bytes;
  PutFixed(bytes, __builtin_bswap32(value), 4);
  return bytes;
}

}  // namespace

Result<size_t> JoinChunks(ByteView bytes, LargeBuffer& joined) {
  for (ByteReader in(bytes);;) {
    const size_t taken = bytes.size() - in.remaining();
    const ByteView typed = in.Take(kType.size() + ReadBigEndian(in));
    const uint32_t checksum = ReadBigEndian(in);
    // An empty chunk is legal, but ending the run there keeps the writer simple.
    if (!in.ok() || !AsText(typed).starts_with(kType) || typed.size() == kType.size()) return taken;
    DOCEX_TRY(joined.Append(typed.subspan(kType.size())));
    if (checksum != Checksum(0, typed)) return size_t{0};
  }
}

Bytes ChunkRuns(ByteView chunks) {
  std::vector<std::pair<uint64_t, uint32_t>> runs;
  for (ByteReader in(chunks); in.remaining() > 0;) {
    const uint32_t size = ReadBigEndian(in);
    in.Take(kType.size() + size + kChecksumSize);
    if (runs.empty() || runs.back().second != size) runs.emplace_back(0, size);
    ++runs.back().first;
  }
  Bytes encoded;
  for (const auto& [count, size] : runs) {
    PutVarint(encoded, count);
    PutVarint(encoded, size);
  }
  return encoded;
}

Status ChunkWriter::BeginChunk() {
  if (chunks_left_ == 0) {
    chunks_left_ = runs_.Varint();
    chunk_size_ = runs_.Varint();
  }
  if (chunks_left_-- == 0 || chunk_size_ == 0 || chunk_size_ > UINT32_MAX) {
    return DamagedSummary("its PNG chunks do not hold their stream");
  }
  bytes_left_ = chunk_size_;
  checksum_ = Checksum(0, AsBytes(kType));
  DOCEX_TRY(out_(BigEndian(chunk_size_)));
  return out_(AsBytes(kType));
}

Status ChunkWriter::Write(ByteView piece) {
  while (!piece.empty()) {
    if (bytes_left_ == 0) DOCEX_TRY(BeginChunk());
    const ByteView part = piece.first(std::min<uint64_t>(piece.size(), bytes_left_));
    piece = piece.subspan(part.size());
    checksum_ = Checksum(checksum_, part);
    DOCEX_TRY(out_(part));
    bytes_left_ -= part.size();
    if (bytes_left_ == 0) DOCEX_TRY(out_(BigEndian(checksum_)));
  }
  return {};
}

}  // namespace docex::inside
