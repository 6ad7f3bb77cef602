// Keeps bases and parts from `git gc`, which does not know that summaries need them. They are the
// entries of a tree under kKeepRef. Concurrent changes are all applied.
#pragma once

#include "plugin/git/listing.h"
#include "plugin/git/repository.h"
#include "plugin/os/folder_lock.h"

namespace docex {

// Passes over those that are absent.
Status Keep(Repository& repository, const ObjectIds& blobs);
Status StopKeeping(Repository& repository, const ObjectIds& blobs);
Result<ObjectIds> ListKept(Repository& repository);

// Keeps what a commit of the base branch lists, as far as it is present.
Status KeepListed(Repository& repository, const ObjectId& commit);
// Does so for each remote's base branch as last fetched, which may be pruned or removed next.
Status KeepFetched(Repository& repository);

// Held by whoever may have kept a blob for an index that git has yet to write.
FolderLock ShareKeepLock(const Repository& repository);
// Needed to release blobs. Fails while the other is held.
Result<FolderLock> TakeKeepLock(const Repository& repository);

// On a remote, the branch of bases does this job. The blobs that a commit of that branch lists;
// fails if a newer docex wrote it.
Result<ObjectIds> ReadBaseList(const Git& git, const ObjectId& commit);
// The empty file whose name lists `blob` there.
std::string BaseListPath(const ObjectId& blob);

}  // namespace docex
