// Sealing: storing versions again so that they do not depend on the branch of bases.
//
// A version whose base might get lost is stored against the trunk, or whole. Its parts go into the
// commit's own tree. A former blob never does: git would take that entry for a rename of the file,
// and a merge would move the other side's edit there.
#pragma once

#include "plugin/filter/store/version_store.h"
#include "plugin/history/rewriter.h"

namespace docex {

// Rewrites the commits of `head` that `trunk` lacks, so that each needs only the trunk's history
// and its own tree. Returns the new head, which is `head` if they all did.
Result<ObjectId> SealBranch(VersionStore& store, Rewriter& rewriter, const ObjectId& head,
                            const ObjectId& trunk, const Progress& progress);

// A tree with the content of `commit` that needs nothing else.
Result<ObjectId> SealStandalone(VersionStore& store, ObjectEditor& editor, const ObjectId& commit);

}  // namespace docex
