// What a command needs before it starts: the repository opened, the filter installed, a work tree.
#pragma once

#include <array>

#include "plugin/filter/store/version_store.h"

namespace docex {

// A command's body, given the repository that we were started in.
std::function<Status()> WithStore(std::function<Status(VersionStore&)> body);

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

bool IsFilterInstalled(const Repository& repository);
Status RequireFilter(const Repository& repository);
Status RequireWorkTree(const Repository& repository);

}  // namespace docex
