// A file as text, for a diff. Start here.
#pragma once

#include "docex/bytes.h"

namespace docex::diff {

// Whether git would compare it by lines.
bool IsText(ByteView file);
// The same, except for an archive behind a long script.
bool ShowsAsText(ByteView file);

// "1,234 bytes, SHA-256 …"
std::string SizeAndDigest(ByteView bytes);

// A line with the size and the digest, and then what an archive, a document or a picture holds.
// It has no control characters, and no input is an error.
std::string ShowBinary(ByteView file);

}  // namespace docex::diff
