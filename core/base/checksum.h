// CRC-32, which tells damage in transit from other failures. A result that fails its SHA-256 could
// mean either a damaged summary or an old file that is too far off, and the user's way out differs.
#pragma once

#include <zlib.h>

#include "docex/bytes.h"

namespace docex {

inline constexpr int kChecksumSize = 4;

// Continues from `so_far`, which is 0 at the start.
inline uint32_t Checksum(uint32_t so_far, ByteView bytes) {
  // zlib takes a null pointer as a request for the initial value.
  return bytes.empty() ? so_far : crc32_z(so_far, bytes.data(), bytes.size());
}

}  // namespace docex
