#include "plugin/link/peer_text.h"

#include <algorithm>
#include <cstdint>

namespace docex::link {

std::string Printable(std::string_view text) {
  std::string shown(text);
  std::ranges::replace_if(
      shown, [](uint8_t c) { return c < ' ' || c == 0x7f; }, '?');
  return shown;
}

std::string Excerpt(std::string_view text) {
  constexpr size_t kMostShown = 120;
  return Printable(text.substr(0, std::min(text.find_first_of("\r\n"), kMostShown)));
}

}  // namespace docex::link
