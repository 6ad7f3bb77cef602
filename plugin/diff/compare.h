// `docex diff`: two files or two folders, as a unified diff of what show.h shows.
#pragma once

#include "docex/bytes.h"

namespace docex::diff {

// Both are command-line arguments. A file beside a folder is compared with the file of its name
// there. Returns whether they differ.
Result<bool> Compare(std::string before, std::string after, const Sink& out);

}  // namespace docex::diff
