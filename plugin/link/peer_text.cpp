#include "plugin/link/peer_text.h"

#include <algorithm>

#include "plugin/io/text.h"

namespace docex::link {

std::string Excerpt(std::string_view text) {
  constexpr size_t kMostShown = 120;
  return Escaped(text.substr(0, std::min(text.find_first_of("\r\n"), kMostShown)));
}

}  // namespace docex::link
