// Spares git the work of compressing blobs that are compressed already.
//
// Git would deflate such a blob when it stores it, and again at each push, after comparing it with
// its neighbours for a delta. But it does not write a blob that it has, it copies a pack's entries
// as they are, and it seeks no delta between two entries of one pack. So we write the blob first,
// undeflated, and gather many of them in a pack. Git does without either, so neither can fail.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Empty if the system forbids the hash.
ObjectId IdOfBlob(const Repository& repository, ByteView blob);

// Writes a loose object. `id` must come from IdOfBlob.
void WriteUndeflated(const Repository& repository, const ObjectId& id, ByteView blob);

// Moves those of `blobs` that are loose into a pack, if they are enough to be worth one.
void PackUndeflated(const Repository& repository, const ObjectIds& blobs);

}  // namespace docex
