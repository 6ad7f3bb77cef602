// Finds the places where a deflate stream may begin, by the bytes that its container puts before
// it. Looking everywhere, and not through a directory, finds an archive behind a prefix, inside a
// tar or with its end cut off, all in the same way.
#pragma once

#include <optional>

#include "docex/bytes.h"

namespace docex::inside {

struct Candidate {
  enum class Kind : uint8_t {
    kBare,     // A zip or gzip member.
    kZlib,     // Two bytes are little evidence, so the checksum after the stream must agree too.
    kPng,      // The stream is cut into chunks.
    kAscii85,  // It is written as text. NextCandidate gives none of these; see ascii85.h.
  };

  Kind kind;
  size_t signature;  // Where it was recognised.
  size_t begin;      // Where the stream starts; for PNG, its first chunk.
};

// The first candidate whose signature starts in [from, to).
std::optional<Candidate> NextCandidate(ByteView bytes, size_t from, size_t to);

bool IsZlibHeader(ByteView bytes);

// Gives the first place in [from, to) whose two bytes could start a signature, or `to`.
using PairScan = size_t (*)(ByteView bytes, size_t from, size_t to);
// Those that this processor can run, the quickest last.
std::span<const PairScan> SupportedPairScans();

}  // namespace docex::inside
