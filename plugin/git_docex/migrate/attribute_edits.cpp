#include "plugin/git_docex/migrate/attribute_edits.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace docex::migrate {
namespace {

constexpr std::string_view kBlanks = " \t\r";
constexpr std::array<std::string_view, 3> kDrivers{"filter", "diff", "merge"};

// Puts `replacement` in place of `word`, or with an empty one removes the word and its blank.
void ReplaceWord(std::string& line, const std::string& word, const std::string& replacement) {
  for (size_t at = line.size(); at > 0 && (at = line.rfind(word, at - 1)) != std::string::npos;) {
    const size_t end = at + word.size();
    if (at == 0 || kBlanks.find(line[at - 1]) == std::string::npos ||
        (end < line.size() && kBlanks.find(line[end]) == std::string::npos)) {
      continue;
    }
    if (replacement.empty()) --at;
    line.replace(at, end - at, replacement);
  }
}

// An import writes such a line for a file that it leaves alone. It comes back if it is still
// needed.
bool TurnsFilterOff(const std::vector<std::string>& words) {
  return words.size() == 5 && words[0].starts_with('/') && words[1] == "!filter" &&
         words[2].find("diff") <= 1 && words[3].find("merge") <= 1 && words[4].find("text") <= 1;
}

// The attribute that `word` gives to a driver of the old filter. Empty if it does not.
std::string_view OldDriverIn(const std::string& word, const FilterSwitch& change) {
  for (const std::string_view name : kDrivers) {
    if (!word.starts_with(fmt::format("{}=", name))) continue;
    const std::string value = word.substr(name.size() + 1);
    if (value == change.from || (name != "filter" && change.owns_driver(value))) return name;
  }
  return {};
}

// Nothing if the line goes.
std::optional<std::string> Switched(std::string line, const FilterSwitch& change) {
  const std::vector<std::string> words = AttributeWords(line);
  if (words.empty()) return line;
  const bool is_macro = words[0].starts_with(kMacroMark);
  const bool covered = is_macro ? change.covers_macros : change.covers(words[0]);
  const auto driver = [&](std::string_view name) {
    return change.to.empty() ? "" : fmt::format("{}={}", name, change.to);
  };
  bool had_filter = false;
  std::string overrides;
  for (auto word = words.begin() + 1; word != words.end(); ++word) {
    if (const std::string_view name = OldDriverIn(*word, change); covered && !name.empty()) {
      ReplaceWord(line, *word, driver(name));
      had_filter |= name == "filter";
    }
    // A line that is to go another way than its macro says so itself.
    if (is_macro || covered == change.covers_macros || !change.macros.contains(*word)) continue;
    for (const std::string& meant : change.macros.at(*word)) {
      const std::string_view name = OldDriverIn(meant, change);
      if (name.empty()) continue;
      overrides += " " + (!covered            ? meant
                          : change.to.empty() ? fmt::format("!{}", name)
                                              : driver(name));
    }
  }
  line.insert(line.size() - (line.ends_with('\r') ? 1 : 0), overrides);
  // Lines that come before it should decide on line endings again, as they did before the import.
  if (had_filter && change.to.empty() && !change.keeps_minus_text) ReplaceWord(line, "-text", "");
  if (AttributeWords(line).size() == 1 && words.size() > 1) return std::nullopt;
  return line;
}

}  // namespace

std::string FilterSwitch::Apply(std::string_view text) const {
  std::string switched;
  for (const std::string_view line : Split(text, '\n')) {
    const bool marked = line.data() == text.data() && line.starts_with(kByteOrderMark);
    if (from == kDocexFilter && !marked &&
        (line == kSingleFilesNote || TurnsFilterOff(AttributeWords(line)))) {
      continue;
    }
    const std::string plain(line.substr(marked ? kByteOrderMark.size() : 0));
    const std::optional<std::string> kept = Switched(plain, *this);
    // A checkout takes the mark for part of the pattern, and would miss the new filter.
    if (marked) switched += kByteOrderMark;
    if (marked && kept != plain) switched += line.ends_with('\r') ? "\r\n" : "\n";
    if (kept) switched += *kept + '\n';
  }
  if (!text.ends_with('\n') && !switched.empty()) switched.pop_back();
  return switched;
}

std::string WithLines(std::string text, std::string_view lines) {
  if (lines.empty() || text.empty() || text.ends_with('\n')) return text.append(lines);
  // A text that lacks its last newline goes on lacking it, so that removing the lines restores it.
  return text.append("\n").append(lines.substr(0, lines.size() - 1));
}

}  // namespace docex::migrate
