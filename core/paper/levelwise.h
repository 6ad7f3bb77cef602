// Algorithm 1, simple level-wise recovery, and its summary (the paper's Sections III-D and IV-B).
// `ims`, `simple` and `deterministic` all run it, and differ in hash width, code and seed.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/paper/hash.h"
#include "core/paper/levels.h"
#include "docex/bytes.h"

namespace docex::paper {

// What the code on each level's hashes can correct.
enum class LevelCode {
  kErasures,           // Distance 2k + 1: enough if no hashes collide.
  kErrorsAndErasures,  // Distance 13k: enough if the file has no k-bad self-matching.
};

// Hashes of order log n bits, so that with high probability none collide.
[[nodiscard]] int ImsHashBits(size_t size);

// Hashes of order log(n / k) bits, so that a k-bad self-matching is unlikely.
[[nodiscard]] int SimpleHashBits(size_t size, size_t edits);

[[nodiscard]] std::vector<Level> LevelwiseLevels(const Parameters& parameters);
[[nodiscard]] std::vector<RowShape> LevelwiseShape(const Parameters& parameters, LevelCode code);

// Summarises the first `parameters.size` symbols of `text`.
[[nodiscard]] Summary SummarizeLevelwise(ByteView text, const Parameters& parameters,
                                         LevelCode code);

struct LevelwiseRecovery {
  Bytes file;
  size_t wrong_guesses = 0;  // Hashes that a bad match got wrong and the code corrected.
};

// Algorithm 1, for a summary of the right shape. If `base` is more than k edits away, it may fail
// or give a wrong file: the caller checks a digest.
[[nodiscard]] std::optional<LevelwiseRecovery> RecoverLevelwise(ByteView base,
                                                                const Summary& summary,
                                                                LevelCode code);

}  // namespace docex::paper
