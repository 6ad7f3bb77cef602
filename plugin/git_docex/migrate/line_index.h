// Finds the lines of .gitattributes that may bear on some paths, so that git need not try thousands
// of lines on thousands of paths. It decides nothing: it leaves a line out only if its pattern
// spells out a name or a folder that none of the paths has, in any letter case.
#pragma once

#include "plugin/git_docex/migrate/tree_reader.h"

namespace docex::migrate {

class LineIndex {
 public:
  // `files` must outlive it.
  explicit LineIndex(const AttributeTexts& files);

  // How many lines can be left out for some path.
  size_t narrow_lines() const { return narrow_lines_; }
  // The files, with only such lines as may match one of `paths`.
  AttributeTexts For(const std::vector<std::string_view>& paths) const;

 private:
  struct File {
    std::vector<std::string_view> lines;
    std::set<size_t> broad;
    // By a file's name, or by a slash and the start of a path.
    std::unordered_map<std::string, std::vector<size_t>> narrow;
  };

  std::map<std::string, File, std::less<>> files_;
  size_t narrow_lines_ = 0;
};

}  // namespace docex::migrate
