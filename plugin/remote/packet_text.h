// git's packets as text, for input that is put together before the program that reads it runs.
#pragma once

#include <fmt/core.h>

#include <string>

namespace docex::remote {

inline constexpr std::string_view kFlushPacket = "0000";

// One packet that holds `line` and a newline.
inline std::string EncodePacketLine(std::string_view line) {
  return fmt::format("{:04x}{}\n", line.size() + 5, line);
}

}  // namespace docex::remote
