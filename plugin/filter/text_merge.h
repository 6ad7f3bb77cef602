// A three-way merge of text, with the result that `git merge` would give for a plain file.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

struct TextVersion {
  ByteView content;
  std::string label;  // What a conflict marker calls it.
};

struct MergedText {
  Input content;
  bool clean = false;  // If not, it has conflict markers.
};

// Follows the repository's merge.conflictStyle and diff.algorithm, as its git does.
Result<MergedText> MergeText(const Repository& repository, const TextVersion& ancestor,
                             const TextVersion& ours, const TextVersion& theirs, int marker_size);

}  // namespace docex
