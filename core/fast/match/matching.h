// What a receiver knows of the new file, as it descends the levels.
//
// A block is *open* when its hash is known but its parent was not found. It is *matched* once it is
// found in the old file, at a *shift* from its own position. A match is *fresh* during its own
// level and *settled* afterwards. This file keeps that state; search.h decides where to look.
#pragma once

#include <limits>

#include "core/fast/hash/fingerprint.h"
#include "core/fast/match/grid.h"

namespace docex::fast {

// A block of the current level whose parent was not found in the old file.
struct Block {
  static constexpr int64_t kUnmatched = std::numeric_limits<int64_t>::min();

  uint64_t index = 0;
  uint32_t hash = 0;
  // Its place in the old file less its place in the new one.
  int64_t shift = kUnmatched;

  bool matched() const { return shift != kUnmatched; }
};

// Unmatched blocks in a row, between the shifts of the matches on either side. At the file's ends
// those are the shifts that line up the two files' ends.
struct Gap {
  std::span<Block> blocks;
  int64_t left_shift = 0;
  int64_t right_shift = 0;
};

// Blocks matched at this level are *fresh*; Split settles them, and opens the children of the rest.
class Matching {
 public:
  // Opens every block of `grid`, one for each of `hashes`. The first two must outlive this.
  Matching(ByteView old, const Fingerprint& fingerprint, Grid grid,
           std::span<const uint32_t> hashes);

  ByteView old() const { return old_; }
  const Fingerprint& fingerprint() const { return fingerprint_; }
  const Grid& grid() const { return grid_; }
  // In order of index.
  std::span<Block> blocks() { return blocks_; }
  std::span<const Block> blocks() const { return blocks_; }

  // The indices of the unmatched blocks that are below `limit`.
  std::vector<uint64_t> Unmatched(uint64_t limit) const;
  std::vector<Gap> Gaps();
  // The bytes of the unmatched blocks.
  std::vector<Range> Missing() const;
  // What a fresh block was matched to.
  ByteView Source(const Block& block) const;
  // The matched bytes, in order.
  std::vector<Piece> Fresh() const;
  std::vector<Piece> Settled() const;

  // Matches `block` at `shift` if it is unmatched and the hashes agree there.
  bool TryAt(Block& block, int64_t shift) const;
  // Undoes any fresh match of block `index`. False if the block is not open.
  bool Unmatch(uint64_t index);
  // Opens a block that lies in a settled match, and returns the bytes that it was taken for.
  Piece Reopen(uint64_t index);
  // Forgets the blocks in sorted `ranges`, whose bytes have come some other way.
  void Drop(std::span<const Range> ranges);
  // Settles the fresh matches.
  void Settle();
  // Settles, and goes down a level. There is a hash for each of Unmatched(grid().parents()).
  void Split(std::span<const uint32_t> left_hashes);

 private:
  struct Stretch {
    Range range;
    int64_t shift = 0;
  };

  static void Join(std::vector<Stretch>& stretches, const Stretch& next);
  std::vector<Stretch> FreshStretches() const;
  std::vector<Piece> Pieces(std::span<const Stretch> stretches) const;

  ByteView old_;
  const Fingerprint& fingerprint_;
  Grid grid_;
  std::vector<Block> blocks_;
  std::vector<Stretch> settled_;
};

// The hash of every block of `file` at `level`.
std::vector<uint32_t> HashBlocks(ByteView file, const Fingerprint& fingerprint, int level);

// The hash of the left child of each of the blocks `parents`.
std::vector<uint32_t> HashLeftChildren(ByteView file, const Fingerprint& fingerprint, int level,
                                       std::span<const uint64_t> parents);

}  // namespace docex::fast
