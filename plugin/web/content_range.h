// The Content-Range header of a partial reply.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace docex {

struct ContentRange {
  uint64_t first = 0;
  uint64_t last = 0;              // At least `first`, and less than `total`.
  std::optional<uint64_t> total;  // The size of the whole, unless the server wrote "*".
};

// Reads a value such as "bytes 100-199/5000". Nothing if it is malformed or contradicts itself.
std::optional<ContentRange> ParseContentRange(std::string_view value);

}  // namespace docex
