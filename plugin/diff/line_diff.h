// Compares two texts by lines. git's own comparison is in libgit2, which would slow each start of
// `docex` by more than most of its commands take.
#pragma once

#include "docex/bytes.h"

namespace docex::diff {

// Writes the hunks of a unified diff, with control characters escaped. With `headings`, each hunk's
// header names the last line before it that is not indented.
Status WriteHunks(std::string_view before, std::string_view after, bool headings, const Sink& out);

}  // namespace docex::diff
