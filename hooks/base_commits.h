// Makes the commits that add to a branch of bases. docs/filter-format.md describes them.
#pragma once

#include "plugin/git/listing.h"

namespace docex {

struct BaseCommits {
  ObjectId payload;   // Holds the blobs.
  ObjectId tip;       // Lists them.
  ObjectId stand_in;  // Holds those that the remote has. It is never pushed.
};

// `parent` is the branch's old tip, or empty. No ref is changed.
Result<BaseCommits> MakeBaseCommits(const Git& git, const ObjectId& parent, const ObjectIds& blobs,
                                    const BlobPaths& likely_there);

}  // namespace docex
