// The names and settings that the filter, the hook and the commands share.
#pragma once

#include "plugin/git/repository.h"
#include "plugin/io/directory.h"

namespace docex {

// Of the filter, the diff driver and the merge driver.
inline constexpr std::string_view kDriverName = "docex";

// Keeps the bases on a remote.
inline constexpr const char* kBaseBranch = "docex-bases";
inline constexpr const char* kBaseBranchRef = "refs/heads/docex-bases";

// Keeps the bases here. Like refs/stash it has one level, so `push --mirror` does not publish it.
inline constexpr const char* kKeepRef = "refs/docex-keep";

// With the whole version at its end, a chain takes one more decode than this.
inline constexpr size_t kChainLimit = 11;

struct Settings {
  uint64_t max_blob_size = uint64_t{48} << 20;
  uint64_t cache_size = uint64_t{2} << 30;
  bool publish_discarded = true;
};

Result<Settings> ReadSettings(const Repository& repository);

// Holds only what can be made again. It may not exist yet.
inline std::string StateDirectory(const Repository& repository) {
  return repository.common_dir() + "/docex";
}

inline Result<TemporaryDirectory> NewScratchDirectory(const Repository& repository) {
  return TemporaryDirectory::Create(StateDirectory(repository) + "/tmp");
}

}  // namespace docex
