// Names that are the same in any case.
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

}  // namespace docex
