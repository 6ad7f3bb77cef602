// Where docex keeps things, in a clone and on a remote. docs/formats/filter.md lists them.
#pragma once

#include "plugin/git/repository.h"
#include "plugin/io/directory.h"

namespace docex {

// Of the filter, the diff driver and the merge driver.
inline constexpr std::string_view kDriverName = "docex";

// Keeps the bases on a remote.
inline constexpr const char* kBaseBranch = "docex-bases";
inline constexpr const char* kBaseBranchRef = "refs/heads/docex-bases";
// Stands in for that branch on a remote that had no branch yet, since a host makes the first branch
// that it receives the default one.
inline constexpr const char* kFirstBasesRef = "refs/tags/docex-first-bases";

inline bool HoldsBases(std::string_view ref) {
  return ref == kBaseBranchRef || ref == kFirstBasesRef;
}

// Keeps the bases here. Like refs/stash it has one level, so `push --mirror` does not publish it.
inline constexpr const char* kKeepRef = "refs/docex-keep";

// A commit whose parents are what refs were before each migration. It has one level too.
inline constexpr const char* kBackupRef = "refs/docex-backup";

// Holds only what can be made again. It may not exist yet.
std::string StateDirectory(const Repository& repository);

// The commits whose parents a shallow clone lacks.
ObjectIds ShallowEdge(const Repository& repository);

// A note only saves work, so neither of these fails. One that cannot be read is empty, and a
// crash may leave one damaged.
std::string ReadNote(const Repository& repository, const std::string& name);
void WriteNote(const Repository& repository, const std::string& name, std::string_view text);

}  // namespace docex
