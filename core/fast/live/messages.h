// The live exchange, for two ends that can talk, and what both must agree on.
//
// It descends the same levels as a summary. But after each step the receiver says which blocks it
// still lacks, so the sender sends just their hashes, and needs no tables and no bound on the
// edits. The price is a round trip for each step. docs/formats/summaries.md has the messages.
#pragma once

#include "core/fast/hash/fingerprint.h"
#include "core/fast/match/grid.h"

namespace docex::fast {

// What an answer carries. The numbers are sent, in kAnswerKindBits bits.
enum class AnswerKind { kHashes = 0, kProbe = 1, kLast = 2 };

inline constexpr int kAnswerKindBits = 2;
inline constexpr int kStepBits = 4;
inline constexpr size_t kLiveSnippets = 64;
inline constexpr int kSnippetCountBits = 7;
inline constexpr int kLiveMargin = 8;
inline constexpr int kCheckBits = 20;
// Bounds memory at both ends.
inline constexpr uint64_t kMaxOpenBlocks = uint64_t{1} << 22;

// The hashes are short enough to match falsely now and then. So the receiver sends a check of each
// group of its matches, by a second hash, and the sender names the groups that fail.
inline constexpr size_t kGroupSize = 16;

class LiveHashes {
 public:
  explicit LiveHashes(uint64_t file_size);

  const Fingerprint& blocks() const { return blocks_; }
  // One check for every kGroupSize of `matches`, and one for the rest.
  std::vector<uint32_t> Checks(std::span<const ByteView> matches) const;

 private:
  Fingerprint blocks_;
  Fingerprint checks_;
};

// The error for a message that the other end cannot have sent.
Error BadMessage(std::string_view which);

}  // namespace docex::fast
