// The inner code E of Theorem II.3: it carries a summary through k insertions, deletions and
// substitutions, in an alphabet of any size, at the end of a longer string.
//
// The message is cut into numbered packets, framed so that two frames can never overlap. So one
// edit destroys at most one packet and forges at most one, which 2k Reed-Solomon packets make good.
#pragma once

#include <cstddef>
#include <optional>

#include "docex/bytes.h"

namespace docex::paper {

// Symbols are the digits below `radix`, one in each byte.
struct Channel {
  size_t radix;  // From 2 to 256.
  size_t edits;  // At least 1.
};

// The symbols with which every protected message begins: 2k ones, whatever the message.
[[nodiscard]] Bytes Guard(const Channel& channel);

// `message` must be shorter than 4 MiB.
[[nodiscard]] Bytes Protect(ByteView message, const Channel& channel);

// Returns the message, if `received` is within k edits of any string that ends with its protected
// form. Otherwise it fails or returns other bytes.
[[nodiscard]] std::optional<Bytes> Unprotect(ByteView received, const Channel& channel);

}  // namespace docex::paper
