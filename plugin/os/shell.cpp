#include "plugin/os/shell.h"

#include <utility>

namespace docex {

std::string ShellQuote(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    // As git quotes, so that git-shell accepts the result; csh would expand '!' inside quotes.
    quoted += c == '\'' || c == '!' ? std::string("'\\") + c + "'" : std::string(1, c);
  }
  return quoted + "'";
}

std::vector<std::string> os::CommandForScript(const std::string& file) { return {"/bin/sh", file}; }

std::optional<std::vector<std::string>> os::PlainWordsOf(std::string_view line) {
  const auto is_among = [](char c, std::string_view set) { return set.find(c) != set.npos; };
  std::vector<std::string> words;
  bool in_word = false;
  char quote = 0;
  for (size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    if (quote == 0 && is_among(c, " \t")) {
      in_word = false;
      continue;
    }
    const bool first = !std::exchange(in_word, true);
    if (first) words.emplace_back();
    if (quote != '\'' && is_among(c, "$`")) return std::nullopt;
    if (quote == 0 && (is_among(c, "|&;<>()*?[\n") || (first && is_among(c, "~#")) ||
                       (c == '=' && words.size() == 1))) {
      return std::nullopt;
    }
    if (c == '\\' && quote != '\'' && at + 1 < line.size() &&
        is_among(line[at + 1], quote == 0 ? "'\" \t!" : "\"")) {
      words.back() += line[++at];
    } else if (quote == 0 ? is_among(c, "'\"") : c == quote) {
      quote = quote == 0 ? c : 0;
    } else {
      words.back() += c;
    }
  }
  return quote == 0 && !words.empty() ? std::optional(words) : std::nullopt;
}

}  // namespace docex
