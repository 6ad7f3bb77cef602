#include "plugin/git/pack_format.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <utility>

namespace docex {

Bytes PackHeader(uint32_t count) {
  Bytes header{'P', 'A', 'C', 'K', 0, 0, 0, 2};
  for (int shift = 24; shift >= 0; shift -= 8) header.push_back(count >> shift & 0xff);
  return header;
}

// The type and the size's low four bits, then its other bits, seven to a byte.
Bytes PackEntryHeader(ObjectType type, uint64_t size) {
  Bytes header{static_cast<uint8_t>(static_cast<uint64_t>(type) << 4 | (size & 0xf))};
  for (size >>= 4; size > 0; size >>= 7) {
    header.back() |= 0x80;
    header.push_back(size & 0x7f);
  }
  return header;
}

Status Deflate(std::initializer_list<ByteView> pieces, Squeeze squeeze, const Sink& out) {
  constexpr size_t kStep = size_t{1} << 18;
  z_stream stream{};
  if (deflateInit(&stream, static_cast<int>(squeeze)) != Z_OK) {
    return Error{Fault::kIo, "out of memory"};
  }
  const std::unique_ptr<z_stream, decltype(&deflateEnd)> owner(&stream, deflateEnd);
  size_t size = 0;
  for (const ByteView piece : pieces) size += piece.size();
  Bytes buffer(std::min(kStep, size + 64));
  size_t filled = 0;
  // Returns whether the stream has ended.
  const auto step = [&](ByteView& input, int flush) -> Result<bool> {
    const size_t offered = std::min(input.size(), kStep);
    stream.next_in = input.data();
    stream.avail_in = offered;
    stream.next_out = buffer.data() + filled;
    stream.avail_out = buffer.size() - filled;
    const bool ended = deflate(&stream, flush) == Z_STREAM_END;
    input = input.subspan(offered - stream.avail_in);
    filled = buffer.size() - stream.avail_out;
    if (ended || filled == buffer.size()) DOCEX_TRY(out({buffer.data(), std::exchange(filled, 0)}));
    return ended;
  };
  for (ByteView piece : pieces) {
    while (!piece.empty()) DOCEX_TRY(step(piece, Z_NO_FLUSH));
  }
  ByteView nothing;
  for (bool ended = false; !ended;) {
    DOCEX_ASSIGN(ended, step(nothing, Z_FINISH));
  }
  return {};
}

}  // namespace docex
