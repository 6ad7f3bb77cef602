// A systematic code for insertions and deletions. A codeword is the file followed by redundancy in
// the same alphabet. docs/schemes.md gives the proof and the limits.
#pragma once

#include <optional>
#include <string>

#include "docex/bytes.h"

namespace docex {

// Encoding and decoding must use the same options.
struct CodeOptions {
  // How many one-symbol insertions, deletions and substitutions to survive, anywhere.
  uint64_t edits = 1;
  // Two or more different bytes, each one a symbol, in any order. By default all 256.
  std::optional<std::string> alphabet;
};

// Returns the codeword; the same input always gives the same one. Fails with kUsage for a bad
// alphabet, a byte outside it, or a request past the limits.
Result<Bytes> EncodeCodeword(ByteView file, const CodeOptions& options);

// Returns the file whenever `received` is within `options.edits` edits of its codeword; the edits
// may bring in bytes from outside the alphabet. Otherwise it may fail with kTooManyChanges, but any
// bytes returned match the SHA-256 in the codeword. Also fails with kUsage or kUnknownVersion.
Result<Bytes> DecodeCodeword(ByteView received, const CodeOptions& options);

}  // namespace docex
