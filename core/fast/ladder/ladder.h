// The published file's layout: a header, then every level's table at each of a ladder of sizes.
//
// A summary is sized for one distance between the versions. A publisher does not know its
// receivers' distances, so it stores each table at many sizes, the *rungs*, and a receiver reads
// just the one that fits (descent.h). The header alone gives every table's place.
#pragma once

#include "core/fast/code/table.h"
#include "docex/digest.h"

namespace docex::fast {

inline constexpr int kLadderLeafLevel = 4;
// The header, with its hashes, is never longer.
inline constexpr uint64_t kMaxLadderHeader = 305;

// One table in the published file.
struct Rung {
  TableShape shape;
  int number = 0;
  Range place;
};

struct Ladder {
  uint64_t file_size = 0;
  Digest digest{};
  int hash_bits = 0;
  int top_level = 0;
  int rungs = 0;
  Words top_hashes;

  // The largest ladder of at most `budget` bytes, without its digest and hashes.
  static Result<Ladder> Plan(uint64_t file_size, uint64_t budget);
  // Reads the header from the first bytes of a published file.
  static Result<Ladder> Read(ByteView start);

  // Another file gets other hashes, so that bad luck does not repeat itself.
  uint64_t seed() const;
  Bytes Header() const;
  // Of the header and the tables together.
  uint64_t Size() const;
  // In the order stored: by size, then from the top level down, so that a receiver can read the
  // next few levels in one request.
  std::vector<Rung> Tables() const;
};

}  // namespace docex::fast
