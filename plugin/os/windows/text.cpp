// UTF-16, and command lines.
#include <utility>

#include "plugin/os/windows/win32.h"

namespace docex::os {

std::wstring Wide(std::string_view text) {
  std::wstring wide(text.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), text.size(), wide.data(), wide.size()));
  return wide;
}

std::string Narrow(std::wstring_view text) {
  std::string narrow(3 * text.size(), '\0');
  narrow.resize(WideCharToMultiByte(CP_UTF8, 0, text.data(), text.size(), narrow.data(),
                                    narrow.size(), nullptr, nullptr));
  return narrow;
}

// Every word is quoted, so that no program expands a wildcard in it.
std::string JoinCommandLine(const std::vector<std::string>& words, bool for_msys) {
  std::string line;
  for (const std::string& word : words) {
    line += line.empty() ? "\"" : " \"";
    size_t backslashes = 0;  // Those before a quote are doubled.
    for (const char c : word) {
      if (c == '"') line.append(backslashes + 1, '\\');
      if (c == '\\' && for_msys) line += c;
      backslashes = c == '\\' && !for_msys ? backslashes + 1 : 0;
      line += c;
    }
    line.append(backslashes, '\\') += '"';
  }
  return line;
}

// As the C library does. CommandLineToArgvW would load much of the desktop into every run.
std::vector<std::string> SplitCommandLine(std::string_view line) {
  std::vector<std::string> words;
  bool in_word = false;
  bool quoted = false;
  size_t backslashes = 0;
  for (size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    const size_t before = std::exchange(backslashes, c == '\\' ? backslashes + 1 : 0);
    if (!quoted && (c == ' ' || c == '\t')) {
      in_word = false;
      continue;
    }
    if (!std::exchange(in_word, true)) words.emplace_back();
    std::string& word = words.back();
    if (c == '"') word.resize(word.size() - (before + 1) / 2);
    if (c != '"' || before % 2 == 1) {
      word += c;
    } else if (quoted && line.substr(at + 1).starts_with('"')) {
      word += line[++at];
    } else {
      quoted = !quoted;
    }
  }
  return words;
}

}  // namespace docex::os
