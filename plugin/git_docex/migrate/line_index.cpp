#include "plugin/git_docex/migrate/line_index.h"

#include "plugin/git_docex/setup/attributes_file.h"

namespace docex::migrate {
namespace {

// So Git LFS spells a space.
constexpr std::string_view kAnySpace = "[[:space:]]";

char Folded(char c) {
  if (c >= '\t' && c <= '\r') return ' ';
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

// Nothing if it has a wildcard.
std::optional<std::string> SpelledName(std::string_view pattern) {
  std::string name;
  while (!pattern.empty()) {
    if (pattern.starts_with(kAnySpace)) {
      name += ' ';
      pattern.remove_prefix(kAnySpace.size());
      continue;
    }
    if (pattern[0] == '*' || pattern[0] == '?' || pattern[0] == '[') return std::nullopt;
    if (pattern[0] == '\\') pattern.remove_prefix(1);
    if (pattern.empty()) return std::nullopt;
    name += Folded(pattern[0]);
    pattern.remove_prefix(1);
  }
  return name;
}

// Empty for a line that may match anything, or that is at all unusual.
std::string KeyOf(std::string_view line) {
  const std::vector<std::string> words = AttributeWords(line);
  if (words.empty() || line.find('\0') != std::string_view::npos ||
      !line.starts_with(QuotePattern(words[0]) + ' ') || words[0].ends_with('/')) {
    return "";
  }
  std::string_view pattern = words[0];
  if (pattern.find('/') == std::string_view::npos) return SpelledName(pattern).value_or("");
  if (pattern.starts_with('/')) pattern.remove_prefix(1);
  std::string start;
  for (const std::string_view part : Split(pattern, '/')) {
    const std::optional<std::string> name = SpelledName(part);
    if (!name) break;
    start += '/' + *name;
  }
  return start;
}

std::vector<std::string> KeysOf(std::string_view path) {
  std::string folded = "/";
  for (const char c : path) folded += Folded(c);
  std::vector<std::string> keys{folded, folded.substr(folded.rfind('/') + 1)};
  for (size_t end = 0; (end = folded.find('/', end + 1)) != std::string::npos;) {
    keys.push_back(folded.substr(0, end));
  }
  return keys;
}

}  // namespace

LineIndex::LineIndex(const AttributeTexts& files) {
  for (const auto& [folder, text] : files) {
    File& file = files_[folder];
    file.lines = Split(text, '\n');
    for (size_t i = 0; i < file.lines.size(); ++i) {
      // The first line stays first, for the sake of a byte order mark.
      const std::string key = i == 0 ? "" : KeyOf(file.lines[i]);
      if (key.empty()) {
        file.broad.insert(i);
      } else {
        file.narrow[key].push_back(i);
        ++narrow_lines_;
      }
    }
  }
}

AttributeTexts LineIndex::For(const std::vector<std::string_view>& paths) const {
  std::map<std::string_view, std::set<std::string>> keys;  // By the folder of each file.
  for (const std::string_view path : paths) {
    for (size_t end = 0;; ++end) {
      if (files_.contains(path.substr(0, end))) {
        std::set<std::string>& known = keys[path.substr(0, end)];
        for (std::string& key : KeysOf(path.substr(end))) known.insert(std::move(key));
      }
      if ((end = path.find('/', end)) == std::string_view::npos) break;
    }
  }
  AttributeTexts texts;
  for (const auto& [folder, wanted] : keys) {
    const File& file = files_.find(folder)->second;
    std::set<size_t> numbers = file.broad;
    for (const std::string& key : wanted) {
      const auto found = file.narrow.find(key);
      if (found != file.narrow.end()) numbers.insert(found->second.begin(), found->second.end());
    }
    std::string& text = texts[std::string(folder)];
    for (const size_t number : numbers) text.append(file.lines[number]).push_back('\n');
  }
  return texts;
}

}  // namespace docex::migrate
