// `migrate info`: what each type of file takes today, and what it would take with docex. It makes
// real summaries of a sample of the versions, and writes nothing into the repository.
#pragma once

#include "plugin/git_docex/migrate/selection.h"

namespace docex::migrate {

struct TypeEstimate {
  std::string pattern;  // "*.psd", or a name that has no extension.
  size_t files = 0;
  size_t versions = 0;
  size_t measured = 0;  // Versions that were summarized.
  uint64_t file_bytes = 0;
  uint64_t in_git = 0;  // On this clone's disk.
  uint64_t in_lfs = 0;
  std::optional<uint64_t> with_docex;  // Nothing if no version could be read.

  uint64_t today() const { return in_git + in_lfs; }
  // Whether it would save a fifth.
  bool helps() const { return with_docex && *with_docex * 5 <= today() * 4; }
};

// The `top` types that take the most today, the largest first. `others` gets how many more there
// are.
Result<std::vector<TypeEstimate>> EstimateTypes(VersionStore& store, const Range& range,
                                                const FileChoice& choice, size_t top,
                                                size_t& others);

}  // namespace docex::migrate
