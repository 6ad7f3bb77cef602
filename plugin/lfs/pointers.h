// The pointer files that Git LFS commits in place of large ones.
#pragma once

#include "plugin/git/quick_history.h"
#include "plugin/link/delivery/messages.h"

namespace docex::lfs {

// The id and size of the object that `text` points to, if it is a pointer.
std::optional<link::FileVersion> ParsePointer(std::string_view text);

// The objects that recent commits from `tips` point to, with their paths, the newest first.
Result<std::vector<link::FileVersion>> ListPointers(const Git& git, const ObjectList& tips);

}  // namespace docex::lfs
