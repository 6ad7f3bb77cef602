// Which paths a pattern matches, and which attributes the lines of .gitattributes give a path.
// git answers that only for an index, which would cost a process for each commit of a history.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace docex::migrate {

// As in .gitattributes: a pattern without a slash matches a file's name in any folder, and any
// other matches the whole `path`.
bool MatchesFile(std::string_view pattern, std::string_view path);

// What --include and --exclude choose. As in .gitignore, a pattern also matches all that is in a
// folder that it matches.
struct PathChoice {
  std::vector<std::string> include;  // None means every path.
  std::vector<std::string> exclude;

  bool Takes(std::string_view path) const;
};

// The lines of one .gitattributes, as far as they decide how a file is stored.
class AttributeRules {
 public:
  struct Values {
    // Nothing if no line speaks of it. Empty if a line turns it off.
    std::optional<std::string> filter;
    std::optional<std::string> encoding;  // working-tree-encoding
  };

  // `top` is the file at the top of the tree, which alone may define macros. It is null for that
  // one.
  AttributeRules(std::string_view text, const AttributeRules* top);

  // Fills in the values that are still open. `path` starts at this file's folder.
  void Apply(std::string_view path, Values& values) const;

 private:
  struct Rule {
    std::string pattern;  // Or a macro's name.
    Values values;
  };

  std::vector<Rule> rules_;
  std::vector<Rule> macros_;
};

}  // namespace docex::migrate
