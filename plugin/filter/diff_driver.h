// The diff driver, which works on real content.
#pragma once

#include "docex/bytes.h"

namespace docex {

// Whether git would compare and merge it by lines.
bool IsText(ByteView file);

// What `git diff` compares: text as it is, and one line that describes anything else.
Status ShowForDiff(ByteView file, const Sink& out);

}  // namespace docex
