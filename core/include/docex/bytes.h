// How bytes enter and leave the library: whole inputs as views, outputs piece by piece.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "docex/result.h"

namespace docex {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;

// Takes the next piece of an output, on the caller's thread. The piece is valid only during the
// call. An error stops the work and is returned to the caller.
using Sink = std::function<Status(ByteView)>;

// Is told, on the caller's thread, how much of a long job is done, from 0 to 1. May be empty.
using Progress = std::function<void(double)>;

inline ByteView AsBytes(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string_view AsText(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// A sink that appends to `bytes`, which must outlive it.
inline Sink AppendTo(Bytes& bytes) {
  return [&bytes](ByteView piece) -> Status {
    bytes.insert(bytes.end(), piece.begin(), piece.end());
    return {};
  };
}

// A sink that keeps nothing.
inline Status Discard(ByteView /*piece*/) { return {}; }

}  // namespace docex
