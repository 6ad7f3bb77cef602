#include "plugin/git_docex/migrate/attribute_edits.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/git/command.h"
#include "plugin/git_docex/setup/attributes_file.h"

namespace docex::migrate {
namespace {

constexpr std::string_view kBlanks = " \t\r";
constexpr std::string_view kTurnedOff = " !filter !diff !merge !text";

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

// A pattern that matches the text of another matches what that one does: "*.bin" covers "a/*.bin".
bool Covers(const PathChoice& choice, const std::string& folder, std::string pattern) {
  if (std::ranges::count(choice.include, pattern) > 0 && folder.empty()) return true;
  if (pattern.starts_with('/')) pattern.erase(0, 1);
  return choice.Takes(folder + pattern);
}

// Nothing if the line goes.
std::optional<std::string> Switched(std::string line, std::string_view from, std::string_view to) {
  for (const char* name : {"filter", "diff", "merge"}) {
    ReplaceWord(line, fmt::format("{}={}", name, from),
                to.empty() ? "" : fmt::format("{}={}", name, to));
  }
  if (!to.empty()) return line;
  // Lines that come before it should decide on line endings again, as they did before the import.
  ReplaceWord(line, "-text", "");
  return AttributeWords(line).size() > 1 ? std::optional(line) : std::nullopt;
}

}  // namespace

std::string SwitchFilter(std::string_view text, const std::string& folder, const PathChoice& choice,
                         std::string_view from, std::string_view to) {
  std::string switched;
  for (const std::string_view line : Split(text, '\n')) {
    const std::vector<std::string> words = AttributeWords(line);
    std::optional<std::string> kept(line);
    if (from == kDocexFilter && line.ends_with(kTurnedOff) && line.find('/') <= 1) {
      // An import added this exception for one file. It comes back if it is still needed.
      kept.reset();
    } else if (std::ranges::count(words, fmt::format("filter={}", from)) > 0 &&
               Covers(choice, folder, words[0])) {
      kept = Switched(*kept, from, to);
    }
    if (kept) switched += *kept + '\n';
  }
  if (!text.ends_with('\n') && !switched.empty()) switched.pop_back();
  return switched;
}

std::string WithFilterLine(std::string text, std::string_view pattern, std::string_view filter) {
  std::string line = QuotePattern(pattern);
  if (filter == kDocexFilter || filter == kLfsFilter) {
    line += fmt::format(" filter={0} diff={0} merge={0} -text", filter);
  } else {
    line += filter.empty() ? kTurnedOff : fmt::format("{} filter={}", kTurnedOff, filter);
  }
  // A text that lacks its last newline goes on lacking it, so that removing the line restores it.
  text += text.empty() || text.ends_with('\n') ? line + '\n' : '\n' + line;
  return text;
}

}  // namespace docex::migrate
