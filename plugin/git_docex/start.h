// What a command needs before it starts: the repository opened, the filter installed, a work tree.
#pragma once

#include <array>

#include "plugin/filter/store/version_store.h"

namespace docex {

// A command's body, given the repository that we were started in.
std::function<Status()> WithStore(std::function<Status(VersionStore&)> body);

// What `git docex install` sets.
inline constexpr std::array<std::pair<const char*, const char*>, 7> kDriverConfig{{
    {"filter.docex.process", "git-docex filter-process"},
    // Without it git takes a failure for "store the file as it is".
    {"filter.docex.required", "true"},
    {"diff.docex.textconv", "git-docex textconv --"},
    {"merge.docex.name", "docex: merge by content"},
    // The labels are no arguments, since an older docex that shares this setting would refuse
    // those.
    {"merge.docex.driver",
     "DOCEX_BASE=%S DOCEX_OURS=%X DOCEX_THEIRS=%Y git-docex merge-driver -- %O %A %B %L %P"},
    // After `git docex push --rebuild`, a local branch may need what that branch used to hold.
    {"gc.refs/remotes/*/docex-bases.reflogExpire", "never"},
    {"gc.refs/remotes/*/docex-bases.reflogExpireUnreachable", "never"},
}};

bool IsFilterInstalled(const Repository& repository);
Status RequireFilter(const Repository& repository);
// For a command that is about to write history or the index itself. The filter installs the hook
// too, but a bare clone never runs that.
void EnsureHook(const Repository& repository);
// By default, a push looks for what the remote has only in the folders that changed, and so sends
// a copied folder's files again. This turns that off, unless the user has made a choice.
void AskForThoroughPushes(const Repository& repository);
Status UndoThoroughPushes(const Repository& repository);
Status RequireWorkTree(const Repository& repository);

}  // namespace docex
