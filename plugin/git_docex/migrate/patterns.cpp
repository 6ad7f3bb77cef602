#include "plugin/git_docex/migrate/patterns.h"

#include <fnmatch.h>

#include <algorithm>
#include <span>

#include "plugin/git/command.h"
#include "plugin/git_docex/setup/attributes_file.h"

namespace docex::migrate {
namespace {

using Names = std::span<const std::string_view>;

constexpr std::string_view kMacro = "[attr]";

bool MatchesName(std::string_view pattern, std::string_view name) {
  return fnmatch(std::string(pattern).c_str(), std::string(name).c_str(), 0) == 0;
}

// "**" stands for any number of folders, and at the end for at least one name.
bool MatchesNames(Names pattern, Names path) {
  if (pattern.empty() || path.empty()) return pattern.empty() && path.empty();
  if (pattern[0] != "**") {
    return MatchesName(pattern[0], path[0]) && MatchesNames(pattern.subspan(1), path.subspan(1));
  }
  return pattern.size() == 1 || MatchesNames(pattern.subspan(1), path) ||
         MatchesNames(pattern, path.subspan(1));
}

bool MatchesFileOrFolder(std::string_view pattern, std::string_view path) {
  if (MatchesFile(pattern, path)) return true;
  if (pattern.ends_with('/')) pattern.remove_suffix(1);
  for (size_t end = path.find('/'); end != std::string_view::npos; end = path.find('/', end + 1)) {
    if (MatchesFile(pattern, path.substr(0, end))) return true;
  }
  return false;
}

// `word` is "name=value", "name", "-name" or "!name".
void ReadAttribute(std::string_view word, std::string_view name,
                   std::optional<std::string>& value) {
  if (word.starts_with('-') || word.starts_with('!')) word = word.substr(1, word.find('=') - 1);
  if (word.substr(0, word.find('=')) != name) return;
  value = word.substr(std::min(word.size(), name.size() + 1));
}

}  // namespace

bool MatchesFile(std::string_view pattern, std::string_view path) {
  if (pattern.ends_with('/')) return false;
  if (pattern.find('/') == std::string_view::npos) {
    return MatchesName(pattern, path.substr(path.rfind('/') + 1));
  }
  if (pattern.starts_with('/')) pattern.remove_prefix(1);
  return MatchesNames(Split(pattern, '/'), Split(path, '/'));
}

bool PathChoice::Takes(std::string_view path) const {
  const auto matches = [&](const std::string& each) { return MatchesFileOrFolder(each, path); };
  return (include.empty() || std::ranges::any_of(include, matches)) &&
         std::ranges::none_of(exclude, matches);
}

AttributeRules::AttributeRules(std::string_view text, const AttributeRules* top) {
  const auto read = [&](const std::vector<std::string>& words) {
    Values values;
    for (auto word = words.begin() + 1; word != words.end(); ++word) {
      for (const Rule& macro : (top != nullptr ? top : this)->macros_) {
        if (macro.pattern != *word) continue;
        if (macro.values.filter) values.filter = macro.values.filter;
        if (macro.values.encoding) values.encoding = macro.values.encoding;
      }
      ReadAttribute(*word, "filter", values.filter);
      ReadAttribute(*word, "working-tree-encoding", values.encoding);
    }
    return values;
  };
  // A macro also applies to the lines above it.
  for (const bool macros : {true, false}) {
    for (const std::string_view line : Split(text, '\n')) {
      const std::vector<std::string> words = AttributeWords(line);
      if (words.empty() || words[0].starts_with(kMacro) != macros) continue;
      Values values = read(words);
      if (macros) {
        macros_.push_back({words[0].substr(kMacro.size()), std::move(values)});
      } else if ((values.filter || values.encoding) && !words[0].starts_with('!')) {
        rules_.push_back({words[0], std::move(values)});
      }
    }
  }
}

void AttributeRules::Apply(std::string_view path, Values& values) const {
  // The last line that matches wins.
  for (size_t i = rules_.size(); i-- > 0;) {
    const auto& rule = rules_[i];
    if (!MatchesFile(rule.pattern, path)) continue;
    if (!values.filter) values.filter = rule.values.filter;
    if (!values.encoding) values.encoding = rule.values.encoding;
  }
}

}  // namespace docex::migrate
