// Attributes, from git itself: libgit2 reads quoted patterns and some indexes differently.
#pragma once

#include <set>

#include "plugin/git/command.h"
#include "plugin/io/directory.h"
#include "plugin/io/stream.h"

namespace docex {

inline constexpr const char* kAttributesName = ".gitattributes";
inline bool IsAttributesFile(std::string_view path) { return LastNameOf(path) == kAttributesName; }

// Looks up one attribute for path after path, through one `git check-attr`.
class AttributeReader {
 public:
  static Result<AttributeReader> Start(const Git& git, const std::string& attribute);

  // Nothing if the attribute is unspecified or unset.
  Result<std::optional<std::string>> Value(const std::string& path);

 private:
  explicit AttributeReader(Process process);

  Process process_;
  StreamReader answers_;
};

// Those of `paths` whose attribute has this value. `options` are those of `git check-attr`.
Result<std::set<std::string>> PathsWithValue(const Git& git, const std::set<std::string>& paths,
                                             const std::string& attribute, std::string_view value,
                                             const std::vector<std::string>& options = {});

inline Result<std::set<std::string>> PathsWithFilter(const Git& git,
                                                     const std::set<std::string>& paths,
                                                     std::string_view name,
                                                     const std::vector<std::string>& options = {}) {
  return PathsWithValue(git, paths, "filter", name, options);
}

// Whether git converts a file whose working-tree-encoding is this.
bool Reencodes(std::string_view encoding);

}  // namespace docex
