// git's delta encoding (gitformat-pack), which lets a rebuilt blob enter a pack without its bulk.
#pragma once

#include "docex/bytes.h"

namespace docex::remote {

// Writes a delta that turns `base` into `target`, in time linear in their sizes. `base` must be
// shorter than 4 GiB.
Status WriteGitDelta(ByteView base, ByteView target, const Sink& out);

}  // namespace docex::remote
