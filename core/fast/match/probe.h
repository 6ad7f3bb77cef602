// A quick test of whether an old file is worth searching further. When large blocks are not found,
// the files may be unrelated, or only changed in many places. A *probe* tells which: it takes a few
// short snippets of the bytes that are missing, and looks for them everywhere.
#pragma once

#include "core/fast/match/grid.h"

namespace docex::fast {

inline constexpr int kProbeHashBits = 22;
// A snippet is two hashes of half this size each.
inline constexpr uint64_t kSnippetSize = 64;

// Whether a search that has `missing` left of `grid`, and had `before` a step ago, has stalled at a
// point where going on blindly would cost much.
bool Stalled(const Grid& grid, uint64_t before, uint64_t missing);

// Two hashes for each of `count` snippets spread over `holes` of `file`, which has at least
// kSnippetSize bytes.
std::vector<uint32_t> MakeProbe(ByteView file, std::span<const Range> holes, size_t count);

// How many of the probe's snippets `old` holds.
size_t CountSnippets(ByteView old, std::span<const uint32_t> probe);

}  // namespace docex::fast
