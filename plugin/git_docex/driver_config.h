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
    {"merge.docex.driver", "git-docex merge-driver -- %O %A %B %L %P"},
}};

inline bool IsFilterInstalled(const Repository& repository) {
  return !repository.Config(kDriverConfig[0].first).value_or("").empty();
}

}  // namespace docex
