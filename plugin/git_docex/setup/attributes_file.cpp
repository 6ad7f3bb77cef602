#include "plugin/git_docex/setup/attributes_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "plugin/git/command.h"

namespace docex {
namespace {

// Without -text, git would convert the line endings of a file committed without docex.
constexpr std::array<std::string_view, 4> kAttributes{"filter=docex", "diff=docex", "merge=docex",
                                                      "-text"};
constexpr std::array<std::string_view, 4> kLfsAttributes{"filter=lfs", "diff=lfs", "merge=lfs",
                                                         "-text"};
constexpr std::string_view kLockable = "lockable";
constexpr std::string_view kBlanks = " \t\r";

bool IsControl(unsigned char c) { return c < ' ' || c == 0x7f; }

// Takes a C-style quoted word from the start of `text`.
std::string TakeQuoted(std::string_view& text) {
  constexpr std::string_view kLetters = "abtnvfr";  // From '\a' on, in order.
  std::string word;
  size_t at = 1;
  while (at < text.size() && text[at] != '"') {
    char c = text[at++];
    if (c == '\\' && at < text.size()) {
      c = text[at++];
      if (c >= '0' && c <= '3' && at + 2 <= text.size()) {
        c = static_cast<char>((c - '0') << 6 | (text[at] & 7) << 3 | (text[at + 1] & 7));
        at += 2;
      } else if (kLetters.find(c) != std::string_view::npos) {
        c = static_cast<char>('\a' + kLetters.find(c));
      }
    }
    word += c;
  }
  text.remove_prefix(std::min(at + 1, text.size()));
  return word;
}

// The words of a line, with what each macro that gives a filter stands for in the macro's place.
std::vector<std::string> SpelledOut(std::string_view line, const MacroWords& macros) {
  const auto is_filter = [](const std::string& word) { return word.starts_with("filter="); };
  std::vector<std::string> words;
  for (std::string& word : AttributeWords(line)) {
    const auto macro = words.empty() ? macros.end() : macros.find(word);
    if (macro != macros.end() && std::ranges::any_of(macro->second, is_filter)) {
      words.insert(words.end(), macro->second.begin(), macro->second.end());
    } else {
      words.push_back(std::move(word));
    }
  }
  return words;
}

// The last word on the filter counts.
bool Tracks(const std::vector<std::string>& words) {
  if (words.empty() || words[0].starts_with(kMacroMark)) return false;
  const auto last = std::find_if(words.rbegin(), words.rend() - 1, [](const std::string& word) {
    return word.starts_with("filter=") || word == "-filter" || word == "!filter";
  });
  return last != words.rend() - 1 && *last == kAttributes[0];
}

// Git LFS does not quote a pattern, but spells these two characters out.
bool IsLfsLineFor(const std::vector<std::string>& words, std::string_view pattern) {
  std::string spelled;
  for (const char c : pattern)
    spelled += c == ' ' ? "[[:space:]]" : c == '#' ? "\\#" : std::string(1, c);
  return !words.empty() && (words[0] == pattern || words[0] == spelled) &&
         std::find(words.begin() + 1, words.end(), kLfsAttributes[0]) != words.end();
}

std::string LineOf(const std::vector<std::string>& words) {
  std::string line = QuotePattern(words[0]);
  for (auto word = words.begin() + 1; word != words.end(); ++word) line += " " + *word;
  return line + '\n';
}

}  // namespace

std::string QuotePattern(std::string_view pattern) {
  const auto is_special = [](char c) { return IsControl(c) || c == ' ' || c == '"'; };
  if (!pattern.starts_with('#') && std::ranges::none_of(pattern, is_special)) {
    return std::string(pattern);
  }
  std::string quoted = "\"";
  for (const char c : pattern) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += IsControl(c) ? fmt::format("\\{:03o}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + '"';
}

std::vector<std::string> AttributeWords(std::string_view line) {
  if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  std::vector<std::string> words;
  for (;;) {
    line.remove_prefix(std::min(line.find_first_not_of(kBlanks), line.size()));
    if (line.empty() || (words.empty() && line[0] == '#')) return words;
    if (words.empty() && line[0] == '"') {
      words.push_back(TakeQuoted(line));
    } else {
      words.emplace_back(line.substr(0, line.find_first_of(kBlanks)));
      line.remove_prefix(words.back().size());
    }
  }
}

std::string PatternForFile(std::string_view name) {
  if (name.starts_with("./")) name.remove_prefix(2);
  std::string pattern = "/";
  for (const char c : name) {
    if (c == '*' || c == '?' || c == '[' || c == '\\') pattern += '\\';
    pattern += c;
  }
  return pattern;
}

std::string NormalizePattern(std::string_view pattern) {
  if (pattern.starts_with("./")) pattern.remove_prefix(1);
  // git ignores a negative pattern in .gitattributes, so this must be part of a name.
  return fmt::format("{}{}{}", pattern.starts_with('!') ? "\\" : "", pattern,
                     pattern.ends_with('/') ? "**" : "");
}

MacroWords ReadMacros(std::string_view top_text) {
  MacroWords written;
  for (const std::string_view line : Split(top_text, '\n')) {
    if (line.find(kMacroMark) == std::string_view::npos) continue;
    const std::vector<std::string> words = AttributeWords(line);
    if (words.empty() || !words[0].starts_with(kMacroMark)) continue;
    written[words[0].substr(kMacroMark.size())] = {words.begin() + 1, words.end()};
  }
  MacroWords macros;
  for (const auto& [name, words] : written) {
    std::vector<std::string>& meant = macros[name];
    std::set<std::string> opened{name};
    for (std::vector<std::string> left(words.rbegin(), words.rend()); !left.empty();) {
      const std::string word = std::move(left.back());
      left.pop_back();
      if (!written.contains(word)) {
        meant.push_back(word);
      } else if (opened.insert(word).second) {
        left.insert(left.end(), written.at(word).rbegin(), written.at(word).rend());
      }
    }
  }
  return macros;
}

std::vector<std::string> TrackedPatterns(std::string_view text, const MacroWords& macros) {
  std::vector<std::string> patterns;
  for (const std::string_view line : Split(text, '\n')) {
    if (const std::vector<std::string> words = SpelledOut(line, macros); Tracks(words)) {
      patterns.push_back(words[0]);
    }
  }
  return patterns;
}

bool IsLockable(std::string_view line, const MacroWords& macros) {
  const std::vector<std::string> words = SpelledOut(line, macros);
  return !words.empty() && std::find(words.begin() + 1, words.end(), kLockable) != words.end();
}

std::string WithPattern(std::string text, std::string_view pattern, const MacroWords& macros) {
  std::vector<std::string> ours{std::string(pattern)};
  ours.insert(ours.end(), kAttributes.begin(), kAttributes.end());
  std::string kept;
  bool from_lfs = false;
  for (const std::string_view line : Split(text, '\n')) {
    const std::vector<std::string> words = SpelledOut(line, macros);
    if (!IsLfsLineFor(words, pattern)) {
      kept += fmt::format("{}\n", line);
      continue;
    }
    from_lfs = true;
    std::copy_if(
        words.begin() + 1, words.end(), std::back_inserter(ours),
        [](const std::string& word) { return std::ranges::count(kLfsAttributes, word) == 0; });
  }
  if (!from_lfs && std::ranges::count(TrackedPatterns(text, macros), pattern) > 0) return text;
  return WithoutPattern(kept, pattern, macros) + LineOf(ours);
}

std::string WithLockable(std::string_view text, std::string_view pattern, bool lockable,
                         const MacroWords& macros) {
  std::string changed;
  for (const std::string_view line : Split(text, '\n')) {
    std::vector<std::string> words = SpelledOut(line, macros);
    if (!Tracks(words) || words[0] != pattern) {
      changed += fmt::format("{}\n", line);
      continue;
    }
    words.erase(std::remove(words.begin() + 1, words.end(), kLockable), words.end());
    if (lockable) words.emplace_back(kLockable);
    changed += LineOf(words);
  }
  return changed;
}

std::string WithoutPattern(std::string_view text, std::string_view pattern,
                           const MacroWords& macros) {
  std::string kept;
  for (const std::string_view line : Split(text, '\n')) {
    const std::vector<std::string> words = SpelledOut(line, macros);
    if (!Tracks(words) || words[0] != pattern) {
      kept += fmt::format("{}\n", line);
      continue;
    }
    std::string others;
    for (auto word = words.begin() + 1; word != words.end(); ++word) {
      if (std::ranges::count(kAttributes, *word) == 0) others += " " + *word;
    }
    if (!others.empty()) kept += fmt::format("{}{}\n", QuotePattern(pattern), others);
  }
  return kept;
}

}  // namespace docex
