// Applies a folder's summary. Start here.
#pragma once

#include "docex/summary.h"

namespace docex::folder {

struct Updated {
  // Entries of the old folder that the new one lacks, of which nothing says whose they are. They
  // stay in the old folder.
  size_t unsure = 0;
  std::string first_unsure;
};

// `output` is `old` itself, an empty folder, or does not exist. kTooManyChanges has a message only
// if it can say what differs.
Result<Updated> UpdateFolder(const std::string& old, ByteView summary, const std::string& output,
                             const Progress& progress);

}  // namespace docex::folder
