// git's packet framing (gitprotocol-common).
#pragma once

#include "plugin/io/stream.h"

namespace docex {

inline constexpr size_t kMaxPacketData = 65516;

struct Packet {
  // The first three are the lengths 0000, 0001 and 0002. kClosed: the input ended between packets.
  enum class Kind { kFlush, kDelimiter, kResponseEnd, kData, kClosed };

  Kind kind = Kind::kData;
  std::string data;

  bool is_data() const { return kind == Kind::kData; }
  // The data less a final newline.
  std::string_view line() const;
};

Result<Packet> ReadPacket(StreamReader& in);
// Copies the data of each packet to `out`, up to and including a flush packet.
Status ReadPacketData(StreamReader& in, const Sink& out);

// None of these flushes the writer's buffer.
Status WritePacket(StreamWriter& out, const Packet& packet);
// One packet that holds `line` and a newline.
Status WritePacketLine(StreamWriter& out, std::string_view line);
// As many packets as `data` needs.
Status WritePacketData(StreamWriter& out, ByteView data);
Status WriteFlushPacket(StreamWriter& out);

// The same as text, for input that is put together before the program that reads it runs.
inline constexpr std::string_view kFlushPacket = "0000";
std::string EncodePacket(std::string_view data);
std::string EncodePacketLine(std::string_view line);

}  // namespace docex
