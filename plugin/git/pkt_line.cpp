#include "plugin/git/pkt_line.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace docex {
namespace {

constexpr size_t kLengthSize = 4;

Error BadPacket(const StreamReader& in) {
  return {Fault::kCorrupt, fmt::format("{} sent something that is not a git packet", in.name())};
}

// The length as written, which counts its own four digits.
Result<size_t> ReadLength(StreamReader& in) {
  DOCEX_ASSIGN(const std::string digits, in.Read(kLengthSize));
  size_t length = 0;
  const char* end = digits.data() + digits.size();
  if (std::from_chars(digits.data(), end, length, 16).ptr != end || length == 3 ||
      length > kLengthSize + kMaxPacketData) {
    return BadPacket(in);
  }
  return length;
}

Status WriteOne(StreamWriter& out, ByteView data) {
  if (data.size() > kMaxPacketData) return Error{Fault::kIo, "a line is too long for a git packet"};
  DOCEX_TRY(out.Write(fmt::format("{:04x}", kLengthSize + data.size())));
  return out.Write(data);
}

}  // namespace

std::string_view Packet::line() const {
  return std::string_view(data).substr(0, data.size() - (data.ends_with('\n') ? 1 : 0));
}

Result<Packet> ReadPacket(StreamReader& in) {
  DOCEX_ASSIGN(const ByteView ahead, in.Peek());
  if (ahead.empty()) return Packet{Packet::Kind::kClosed};
  DOCEX_ASSIGN(const size_t length, ReadLength(in));
  if (length < kLengthSize) return Packet{static_cast<Packet::Kind>(length)};
  DOCEX_ASSIGN(std::string data, in.Read(length - kLengthSize));
  return Packet{Packet::Kind::kData, std::move(data)};
}

Status ReadPacketData(StreamReader& in, const Sink& out) {
  for (;;) {
    DOCEX_ASSIGN(const size_t length, ReadLength(in));
    if (length == 0) return {};
    if (length < kLengthSize) return BadPacket(in);
    DOCEX_TRY(in.Copy(length - kLengthSize, out));
  }
}

Status WritePacket(StreamWriter& out, const Packet& packet) {
  if (packet.kind == Packet::Kind::kClosed) return {};
  if (packet.is_data()) return WriteOne(out, AsBytes(packet.data));
  return out.Write(fmt::format("{:04x}", static_cast<int>(packet.kind)));
}

Status WritePacketLine(StreamWriter& out, std::string_view line) {
  return WriteOne(out, AsBytes(fmt::format("{}\n", line)));
}

Status WritePacketData(StreamWriter& out, ByteView data) {
  while (!data.empty()) {
    const size_t size = std::min(data.size(), kMaxPacketData);
    DOCEX_TRY(WriteOne(out, data.first(size)));
    data = data.subspan(size);
  }
  return {};
}

Status WriteFlushPacket(StreamWriter& out) { return WritePacket(out, {Packet::Kind::kFlush}); }

std::string EncodePacket(std::string_view data) {
  return fmt::format("{:04x}{}", kLengthSize + data.size(), data);
}

std::string EncodePacketLine(std::string_view line) {
  return EncodePacket(fmt::format("{}\n", line));
}

}  // namespace docex
