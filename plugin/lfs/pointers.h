// The pointer files that Git LFS commits in place of large ones.
#pragma once

#include "plugin/git/quick_history.h"
#include "plugin/link/delivery/messages.h"

namespace docex::lfs {

// Git LFS reads no more of a blob than this.
inline constexpr size_t kMaxPointerSize = 1024;

// The id and size of the object that `text` points to, if Git LFS would take it for a pointer.
std::optional<link::FileVersion> ParsePointer(std::string_view text);
// In the spelling that Git LFS writes.
std::string WritePointer(std::string_view id, uint64_t size);

// The objects that recent commits from `tips` point to, with their paths, the newest first.
Result<std::vector<link::FileVersion>> ListPointers(const Git& git, const ObjectList& tips);

}  // namespace docex::lfs
