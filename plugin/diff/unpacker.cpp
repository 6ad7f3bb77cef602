#include "plugin/diff/unpacker.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <memory>

#include "plugin/io/spool.h"

namespace docex::diff {

Unpacker::Unpacker(uint64_t file_size)
    : left_((uint64_t{256} << 20) + 64 * file_size), packed_left_(left_) {}

bool Unpacker::Spend(uint64_t bytes) {
  if (bytes > left_) return false;
  left_ -= bytes;
  return true;
}

// Returns what follows the stream. kCorrupt is for damage, and kUsage for the limit.
Result<ByteView> Unpacker::Inflate(const Member& member, const Sink& out) {
  const bool gzip = member.packing == Member::Packing::kGzip;
  z_stream stream{};
  if (inflateInit2(&stream, gzip ? 16 + MAX_WBITS : -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> guard(&stream, inflateEnd);
  std::array<uint8_t, 1 << 16> buffer;
  for (ByteView rest = member.packed;;) {
    stream.next_in = rest.data();
    stream.avail_in = std::min<size_t>(rest.size(), 1 << 30);
    stream.next_out = buffer.data();
    stream.avail_out = buffer.size();
    const int code = inflate(&stream, Z_NO_FLUSH);
    rest = rest.subspan(stream.next_in - rest.data());
    if (code != Z_OK && code != Z_STREAM_END) return Error{Fault::kCorrupt, ""};
    const ByteView piece(buffer.data(), stream.next_out);
    if (!Spend(piece.size())) return Error{Fault::kUsage, ""};
    DOCEX_TRY(out(piece));
    if (code != Z_STREAM_END) continue;
    // One gzip file may follow another.
    if (!gzip || !AsText(rest).starts_with("\x1f\x8b")) return gzip ? rest : ByteView();
    inflateReset(&stream);
  }
}

Unpacked Unpacker::Unpack(const Member& member) {
  using Outcome = Unpacked::Outcome;
  if (member.packed.size() > packed_left_) return {Outcome::kPastLimit};
  packed_left_ -= member.packed.size();
  if (member.packing == Member::Packing::kUnreadable) return {Outcome::kUnreadable, member.packed};
  Unpacked unpacked{.content = member.packed};
  if (member.packing != Member::Packing::kStored) {
    Spool spool;
    const Result<ByteView> inflated = Inflate(member, spool.sink());
    Result<Input> held = inflated.ok() ? spool.Finish() : inflated.error();
    if (!held.ok()) {
      const Fault fault = held.error().fault;
      if (fault == Fault::kIo) return {Outcome::kNoRoom, member.packed};
      return {fault == Fault::kCorrupt ? Outcome::kUnreadable : Outcome::kPastLimit, member.packed};
    }
    unpacked.after = *inflated;
    unpacked.holder = *std::move(held);
    unpacked.content = unpacked.holder.view();
  }
  if (member.checksum &&
      member.checksum != crc32_z(0, unpacked.content.data(), unpacked.content.size())) {
    return {Outcome::kUnreadable, member.packed};
  }
  return unpacked;
}

}  // namespace docex::diff
