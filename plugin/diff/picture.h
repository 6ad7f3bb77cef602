// What a PNG file shows, whatever way it was stored in.
#pragma once

#include "plugin/diff/page.h"
#include "plugin/diff/unpacker.h"

namespace docex::diff {

// Adds nothing unless `file` starts as a PNG file does.
void ShowPicture(ByteView file, Unpacker& unpacker, Page& page);

}  // namespace docex::diff
