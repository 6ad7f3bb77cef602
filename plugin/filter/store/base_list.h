// The list of blobs in each commit at the tip of the branch of bases.
#pragma once

#include "plugin/git/listing.h"

namespace docex {

// The blobs that a commit of that branch lists. Fails if a newer docex wrote it.
Result<ObjectIds> ReadBaseList(const Git& git, const ObjectId& commit);
// The empty file whose name lists `blob` there.
std::string BaseListPath(const ObjectId& blob);

}  // namespace docex
