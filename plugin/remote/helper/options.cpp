#include "plugin/remote/helper/options.h"

#include <algorithm>
#include <charconv>

namespace docex::remote {
namespace {

// git puts a value that has unusual bytes in double quotes, with C's escapes.
std::string Unquote(std::string_view text) {
  if (text.size() < 2 || !text.starts_with('"')) return std::string(text);
  constexpr std::string_view kLetters = "abfnrtv";
  constexpr std::string_view kMeanings = "\a\b\f\n\r\t\v";
  std::string plain;
  for (size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] != '\\') {
      plain += text[i];
      continue;
    }
    const std::string_view escape = text.substr(++i, 3);
    unsigned char byte = escape[0];
    if (const size_t letter = kLetters.find(escape[0]); letter != std::string_view::npos) {
      byte = kMeanings[letter];
    } else if (std::from_chars(escape.begin(), escape.end(), byte, 8).ptr != escape.begin()) {
      i += 2;
    }
    plain += static_cast<char>(byte);
  }
  return plain;
}

}  // namespace

bool HelperOptions::Set(std::string_view line) {
  const std::string_view name = line.substr(0, line.find(' '));
  const std::string value = Unquote(line.substr(std::min(line.size(), name.size() + 1)));
  if (name == "verbosity") {
    std::from_chars(value.data(), value.data() + value.size(), verbosity);
  } else if (name == "progress") {
    progress = value == "true";
  } else if (name == "family") {
    family = value == "ipv4" ? "-4" : value == "ipv6" ? "-6" : "";
  } else if (name == "servpath") {
    service_program = value;
  } else {
    return false;
  }
  return true;
}

}  // namespace docex::remote
