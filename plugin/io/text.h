// Names and text, as they are compared and shown.
#pragma once

#include <string>
#include <string_view>

namespace docex {

// Of ASCII letters only, whatever the locale.
inline std::string LowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

// Safe for a terminal: control characters other than tabs, those that reorder text, and bytes that
// are not UTF-8 are written as "\x1b" is.
std::string Escaped(std::string_view text);

}  // namespace docex
