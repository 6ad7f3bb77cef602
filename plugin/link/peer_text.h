// Showing people what another program sent.
#pragma once

#include <string>
#include <string_view>

namespace docex::link {

// The start of its first line, escaped.
std::string Excerpt(std::string_view text);

}  // namespace docex::link
