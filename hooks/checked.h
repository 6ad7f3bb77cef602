// For docex.keepBases=always: a note that spares reading a remote's history at every push.
#pragma once

#include "hooks/remote.h"

namespace docex {

// These tips were found to need these blobs.
struct Checked {
  ObjectIds tips;
  ObjectIds needs;
};

// Empty unless the remote still holds all of those blobs.
Result<Checked> ReadChecked(Remote& remote);
void WriteChecked(const Remote& remote, const Checked& checked);

}  // namespace docex
