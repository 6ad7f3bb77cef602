// git's packets as text, for input that is put together before the program that reads it runs.
#pragma once

#include <fmt/core.h>

#include <string>

namespace docex::remote {

inline constexpr std::string_view kFlushPacket = "0000";

inline std::string EncodePacket(std::string_view data) {
  return fmt::format("{:04x}{}", data.size() + 4, data);
}

// One packet that holds `line` and a newline.
inline std::string EncodePacketLine(std::string_view line) {
  return EncodePacket(fmt::format("{}\n", line));
}

}  // namespace docex::remote
