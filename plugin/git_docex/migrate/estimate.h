// What each type of file takes today, and what it would take in plain git and with docex. It makes
// real summaries and packs of a sample of the versions, and writes nothing into the repository.
#pragma once

#include "plugin/git_docex/migrate/selection.h"

namespace docex::migrate {

// Whether a Git LFS pointer counts as its file, as its own text, or not at all.
enum class Pointers { kFollow, kNoFollow, kIgnore };

struct EstimateRequest {
  Range range;
  FileChoice choice;
  size_t top = 0;  // How many types are measured.
  Pointers pointers = Pointers::kFollow;
  bool fixup = false;  // Only plain versions at tracked paths.
};

struct TypeEstimate {
  std::string pattern;  // "*.psd", or a name that has no extension.
  size_t files = 0;
  size_t versions = 0;
  size_t stored_versions = 0;  // Those that docex has already.
  size_t measured = 0;         // Those of the others that were summarized.
  uint64_t file_bytes = 0;
  uint64_t in_git = 0;  // On this clone's disk.
  uint64_t in_lfs = 0;
  uint64_t current_in_lfs = 0;         // What a clone downloads of that.
  std::optional<uint64_t> with_docex;  // Nothing if the versions could not be read.
  // These two go with that.
  uint64_t in_plain_git = 0;    // Packed.
  double checkout_seconds = 0;  // To rebuild the files of HEAD, on one core.

  uint64_t today() const { return in_git + in_lfs; }
  // Files that are all in git need only a `git gc` to take what plain git does.
  uint64_t without_docex() const {
    return in_lfs + stored_versions == 0 ? std::min(in_git, in_plain_git) : today();
  }
  bool SavesAFifthOf(uint64_t bytes) const { return with_docex && *with_docex * 5 <= bytes * 4; }
  bool helps() const { return SavesAFifthOf(without_docex()); }
};

// The types that take the most today, the largest first. `others` gets how many more there are.
Result<std::vector<TypeEstimate>> EstimateTypes(VersionStore& store, const EstimateRequest& request,
                                                size_t& others);

}  // namespace docex::migrate
