#include "plugin/git_docex/setup/attributes_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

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

bool Tracks(const std::vector<std::string>& words) {
  return !words.empty() && std::find(words.begin() + 1, words.end(), kAttributes[0]) != words.end();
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

std::vector<std::string> TrackedPatterns(std::string_view text) {
  std::vector<std::string> patterns;
  for (const std::string_view line : Split(text, '\n')) {
    if (const std::vector<std::string> words = AttributeWords(line); Tracks(words)) {
      patterns.push_back(words[0]);
    }
  }
  return patterns;
}

std::string WithPattern(std::string text, std::string_view pattern) {
  std::vector<std::string> ours{std::string(pattern)};
  ours.insert(ours.end(), kAttributes.begin(), kAttributes.end());
  std::string kept;
  bool from_lfs = false;
  for (const std::string_view line : Split(text, '\n')) {
    const std::vector<std::string> words = AttributeWords(line);
    if (!IsLfsLineFor(words, pattern)) {
      kept += fmt::format("{}\n", line);
      continue;
    }
    from_lfs = true;
    std::copy_if(
        words.begin() + 1, words.end(), std::back_inserter(ours),
        [](const std::string& word) { return std::ranges::count(kLfsAttributes, word) == 0; });
  }
  if (!from_lfs && std::ranges::count(TrackedPatterns(text), pattern) > 0) return text;
  return WithoutPattern(kept, pattern) + LineOf(ours);
}

std::string WithLockable(std::string_view text, std::string_view pattern, bool lockable) {
  std::string changed;
  for (const std::string_view line : Split(text, '\n')) {
    std::vector<std::string> words = AttributeWords(line);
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

std::string WithoutPattern(std::string_view text, std::string_view pattern) {
  std::string kept;
  for (const std::string_view line : Split(text, '\n')) {
    const std::vector<std::string> words = AttributeWords(line);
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
