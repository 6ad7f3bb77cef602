// The settings by which git finds the filter and the drivers.
#pragma once

#include <array>

#include "plugin/git/repository.h"

namespace docex {

// What `git docex install` sets.
inline constexpr std::array<std::pair<const char*, const char*>, 5> kDriverConfig{{
    {"filter.docex.process", "git-docex filter-process"},
    // Without it git takes a failure for "store the file as it is".
    {"filter.docex.required", "true"},
    {"diff.docex.textconv", "git-docex textconv --"},
    {"merge.docex.name", "docex: merge by content"},
    // The labels are no arguments, since an older docex that shares this setting would refuse
    // those.
    {"merge.docex.driver",
     "DOCEX_BASE=%S DOCEX_OURS=%X DOCEX_THEIRS=%Y git-docex merge-driver -- %O %A %B %L %P"},
}};

inline bool IsFilterInstalled(const Repository& repository) {
  return !repository.Config(kDriverConfig[0].first).value_or("").empty();
}

inline Status RequireFilter(const Repository& repository) {
  if (IsFilterInstalled(repository)) return {};
  return Error{Fault::kRefused, "the filter is not installed; run `git docex install`"};
}

}  // namespace docex
