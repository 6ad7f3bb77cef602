#include "plugin/io/text.h"

#include <fmt/core.h>

#include <bit>
#include <cstdint>
#include <utility>

namespace docex {
namespace {

bool IsHarmless(uint32_t code) {
  const auto within = [code](uint32_t first, uint32_t last) {
    return code >= first && code <= last;
  };
  const bool control = (code < ' ' && code != '\t') || within(0x7f, 0x9f);
  const bool reorders = within(0x2028, 0x202e) || within(0x2066, 0x2069);
  return !control && !reorders && !within(0xd800, 0xdfff) && code <= 0x10ffff;
}

// The bytes of the character that `text` starts with, or 0 if that must not be shown.
size_t HarmlessSize(std::string_view text) {
  const auto first = static_cast<uint8_t>(text[0]);
  const size_t size = std::countl_one(first);
  if (size == 0) return IsHarmless(first) ? 1 : 0;
  if (size == 1 || size > 4 || size > text.size()) return 0;
  uint32_t code = first & (0x7f >> size);
  for (const unsigned char next : text.substr(1, size - 1)) {
    if (next >> 6 != 2) return 0;
    code = code << 6 | (next & 0x3f);
  }
  const uint32_t least = size == 2 ? 0x80 : size == 3 ? 0x800 : 0x10000;
  return code >= least && IsHarmless(code) ? size : 0;
}

}  // namespace

std::string Escaped(std::string_view text) {
  std::string shown;
  size_t plain = 0;
  while (plain < text.size()) {
    if (const size_t size = HarmlessSize(text.substr(plain)); size > 0) {
      plain += size;
      continue;
    }
    shown += text.substr(0, plain);
    shown += fmt::format("\\x{:02x}", static_cast<uint8_t>(text[plain]));
    text.remove_prefix(std::exchange(plain, 0) + 1);
  }
  return shown.append(text);
}

}  // namespace docex
