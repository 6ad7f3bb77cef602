// Showing people what another program sent.
#pragma once

#include <string>
#include <string_view>

namespace docex::link {

// A peer's `text`, without the control characters that a terminal would obey.
std::string Printable(std::string_view text);
// The start of its first line, likewise.
std::string Excerpt(std::string_view text);

}  // namespace docex::link
