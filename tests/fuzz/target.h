// What a fuzz target defines, and what the driver gives it.
#pragma once

#include <initializer_list>

#include "docex/bytes.h"

namespace docex::fuzz {

// Each target defines these two.

// Valid inputs for the fuzzer to start from.
std::vector<Bytes> Seeds();
// Feeds `input` to a parser. It may be refused, but what is accepted must be right.
void Run(ByteView input);

// Two small files, a few edits apart.
const Bytes& OldFile();
const Bytes& NewFile();

// Appends to `bytes` until they pass 4 MiB, then fails as a full disk would.
Sink SmallDisk(Bytes& bytes);

std::vector<Bytes> TextSeeds(std::initializer_list<std::string_view> texts);

// Stops the fuzzer, which saves the input, unless `promise` holds.
void Expect(bool holds, const char* promise);

}  // namespace docex::fuzz
