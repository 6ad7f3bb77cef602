// What a command needs before it starts: the repository opened, the filter installed, a work tree.
#pragma once

#include "plugin/filter/store/version_store.h"

namespace docex {

// A command's body, given the repository that we were started in.
std::function<Status()> WithStore(std::function<Status(VersionStore&)> body);

inline constexpr const char* kFilterKey = "filter.docex.process";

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
