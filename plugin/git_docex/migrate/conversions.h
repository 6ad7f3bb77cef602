// Writes the new blob of each version on a chosen path. A stored version or an object of Git LFS is
// read back and compared with the original at once.
#pragma once

#include "plugin/git_docex/migrate/checkouts.h"
#include "plugin/git_docex/migrate/goal.h"

namespace docex::migrate {

struct Tally {
  size_t versions = 0;
  uint64_t file_bytes = 0;
  uint64_t new_bytes = 0;  // As they are stored now.
  // The bases and parts that the new trees need. The caller keeps them from `git gc`.
  ObjectIds needs;
};

// Fills in Version::converted, and adds to `remarks`.
Result<Tally> ConvertVersions(Tools& tools, Checkouts& checkouts, Inventory& inventory,
                              const Goal& goal, Remarks& remarks, const Progress& progress);

}  // namespace docex::migrate
