// Shields a stored blob from git's conversions, by putting a filler byte into the two pairs that
// they look for: CR LF, and the start of "$Id". docs/formats/filter.md has the rules.
#pragma once

#include "docex/bytes.h"

namespace docex {

// Appends `bytes` to `out`, with fillers.
void PutFilled(Bytes& out, ByteView bytes);
// Undoes that. False if a filler is missing or out of place. Bytes that are not `whole`, but only
// a start, may end with one.
[[nodiscard]] bool RemoveFillers(Bytes& bytes, bool whole);

// A stored blob as git holds it, from what a checkout without docex wrote.
Bytes UndoLineEndings(ByteView blob);

}  // namespace docex
