// Git LFS pointers at paths that docex tracks. Git LFS no longer restores those, so a clone would
// silently hold 130 bytes of text in place of each file.
#pragma once

#include "plugin/filter/store/version_store.h"
#include "plugin/git/listing.h"

namespace docex {

bool IsLfsPointer(ByteView content);
// Whether the regular file at `path` is one.
bool HoldsLfsPointer(const std::string& path);
// Those of `entries` whose version is one.
std::vector<Entry> FindLfsPointers(VersionStore& store, const std::vector<Entry>& entries);
std::set<std::string> PathsOf(const std::vector<Entry>& entries);

// Names them, and says how to convert them.
std::string DescribeLfsPointers(const std::set<std::string>& paths);
// Silent if there are none.
void WarnOfLfsPointers(const std::set<std::string>& paths);

// The file that `pointer` stands for, through git-lfs, checked against the pointer's digest.
Result<Input> FetchFromLfs(VersionStore& store, const std::string& path, ByteView pointer);

// Stages, in place of its pointer, each tracked file whose work file is what the pointer stands
// for, and `attributes` with them. Warns of the other pointers.
Status ConvertLfsPointers(VersionStore& store, const std::string& attributes);

}  // namespace docex
