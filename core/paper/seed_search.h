// The derandomisation of Algorithm 1 (the paper's Section V-A), which gives the scheme
// `deterministic`. Algorithm 1 fails only if many different substrings of the file have equal
// hashes. The sender can test that on the file alone, so it tries seeds until one passes.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/paper/levels.h"
#include "docex/bytes.h"

namespace docex::paper {

// The hash width at which the search starts: the least that leaves most seeds good.
[[nodiscard]] int DeterministicHashBits(size_t size, size_t edits);

// Whether some level has a k-bad self-matching that k edits could turn against Algorithm 1.
// The file is the first `parameters.size` symbols of `text`; matches may reach into the rest.
[[nodiscard]] bool HasBadSelfMatching(ByteView text, const Parameters& parameters);

// The search's candidate with this seed: as `first`, but the hash widens as seeds are used up.
[[nodiscard]] Parameters Candidate(Parameters first, uint64_t seed);

// The earliest candidate without such a matching. By Lemma IV.3, Algorithm 1 then succeeds from
// every string within k edits of the file.
[[nodiscard]] Parameters FindGoodSeed(ByteView text, const Parameters& first);

}  // namespace docex::paper
