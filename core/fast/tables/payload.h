// The payload of a `fast` summary: a *layout* that says which levels it has and how large their
// tables are, then the top level's hashes, the tables, and any literals.
//
// A layout is *tolerant* if it was sized for a number of edits (sizing.h), and *fitted* if it was
// sized against old files (fitting.h). It may be both. One that is only fitted is *exact*.
#pragma once

#include "core/fast/code/table.h"
#include "core/fast/match/search.h"
#include "docex/summary.h"

namespace docex::fast {

// How the last missing bytes arrive. The numbers are stored.
enum class Ending {
  kLeaves = 0,          // As a parity table.
  kLiterals = 1,        // As literals for the blocks that the receiver finds itself to lack.
  kListedLiterals = 2,  // As literals for listed blocks, which cover what any receiver lacks.
};

inline constexpr std::array kOptionalPasses = {Pass::kNear, Pass::kGap, Pass::kFar};

struct Level {
  // Unused at the last level if that ends in literals.
  TableShape table;
  // In an exact layout: which of kOptionalPasses to run, as bits, and the blocks that a receiver
  // would then match falsely, in rising order.
  uint64_t passes = 0;
  std::vector<uint64_t> vetoes;
};

// Everything in a payload but the hashes, cells and literals.
struct Layout {
  uint64_t seed = 0;
  bool fitted = false;
  std::optional<Tolerance> tolerance;
  int hash_bits = 0;
  int margin = 0;
  std::vector<Level> levels;  // From the top down, one step at a time.
  Ending ending = Ending::kLeaves;
  std::vector<Range> listed;  // For kListedLiterals: runs of whole blocks of the last level.

  // Sized with nothing to spare, for what the receivers find with the passes named.
  bool exact() const { return !tolerance; }
  const Grid& top() const { return levels.front().table.grid; }
  const Grid& bottom() const { return levels.back().table.grid; }
  size_t tables() const { return levels.size() - (ending == Ending::kLeaves ? 0 : 1); }
  std::vector<Table> EmptyTables() const;
  // The payload's size in bytes, without literals.
  uint64_t Size() const;
};

struct Payload {
  Layout layout;
  Words top_hashes;
  std::vector<Words> cells;  // For each table.
  ByteView literals;
};

// Without the literals.
Bytes WritePayload(const Payload& payload);
Result<Layout> ReadLayout(ByteView bytes, uint64_t file_size);
// The literals point into `bytes`.
Result<Payload> ReadPayload(ByteView bytes, uint64_t file_size);

}  // namespace docex::fast
