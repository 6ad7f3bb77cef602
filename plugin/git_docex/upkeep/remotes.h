// The thorough look at a remote that `push` and `fsck --remote` take.
#pragma once

#include "hooks/remote.h"
#include "plugin/filter/store/version_store.h"

namespace docex {

// For a remote's name or a URL: one for each URL that a push would go to.
Result<std::vector<Remote>> PushTargets(Repository& repository, const std::string& name);

// Downloads the remote's history, and warns if this clone cannot see all of it.
Status DownloadRemote(VersionStore& store, Remote& remote);

}  // namespace docex
