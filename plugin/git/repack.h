// Spares git the work of compressing blobs that are compressed already.
//
// At each push git would deflate such a loose blob again, after comparing it with its neighbours
// for a delta. But it copies a pack's entries as they are, and it seeks no delta between two
// entries of one pack. So we gather many of them in a pack. Git does without, so this cannot fail.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Moves those of `blobs` that are loose into a pack, if they are enough to be worth one.
void PackUndeflated(const Repository& repository, const ObjectIds& blobs);

}  // namespace docex
