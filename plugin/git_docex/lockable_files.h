// Git LFS keeps a lockable file read-only until it is locked, through hooks that it installs when
// it first filters a file. Where docex filters them all, it asks Git LFS to do that.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// A quick look at the .gitattributes of `commits`, and unless HEAD is among them of the work tree.
// It spares most repositories the rest.
bool MentionsLockable(const Repository& repository, const ObjectIds& commits);

// These two do nothing unless Git LFS is set up and a file may be lockable. Neither can fail.
void EnsureLfsHooks(const Repository& repository);
// Also sets the modes of the work files now.
void ProtectLockableFiles(const Repository& repository);

void MakeWritable(const std::string& path);

}  // namespace docex
