// One level's parity table. Above the bottom, a block's symbol is the hash of its left half, from
// which the receiver derives the right half's. At the bottom the blocks are *leaves*, and a symbol
// is the block's own bytes. Sender and receiver each fill a table, and their difference is what the
// receiver lacks.
#pragma once

#include "core/fast/code/parity_code.h"
#include "core/fast/hash/fingerprint.h"
#include "core/fast/match/grid.h"

namespace docex::fast {

// Leaves are at most 256 bytes.
inline constexpr int kMaxLeafLevel = 8;

enum class Symbols { kHashes, kLeaves };

struct TableShape {
  Grid grid;
  Symbols kind = Symbols::kHashes;
  uint64_t cells = 0;
  uint64_t salt = 0;  // Chooses among codes of one size.

  uint64_t symbols() const { return kind == Symbols::kLeaves ? grid.blocks() : grid.parents(); }
  size_t words() const { return kind == Symbols::kLeaves ? grid.block_size() / 4 : 1; }
  // A leaf's first bytes are left out, since its hash and its other bytes give them.
  static int ImpliedBytes(int hash_bits) { return hash_bits / 8; }
  uint64_t CellBits(int hash_bits) const {
    return kind == Symbols::kLeaves ? 8 * (grid.block_size() - ImpliedBytes(hash_bits)) : hash_bits;
  }
  ParityCode Code(uint64_t seed) const;

  void WriteCells(const Words& values, int hash_bits, BitWriter& writer) const;
  // Empty, with `reader` failed, if it has too few bits.
  Words ReadCells(BitReader& reader, int hash_bits) const;
};

// The parity of the symbols added so far. Adding a symbol again takes it out.
class Table {
 public:
  Table(const TableShape& shape, uint64_t seed)
      : shape_(shape), code_(shape.Code(seed)), sums_(code_.sums() * shape.words()) {}

  const TableShape& shape() const { return shape_; }
  const ParityCode& code() const { return code_; }
  Words& sums() { return sums_; }

  // Adds the symbol of block `index`, given the block's bytes.
  void AddBlock(uint64_t index, ByteView bytes, const Fingerprint& fingerprint);
  Words Cells(const Fingerprint& fingerprint) const;

 private:
  TableShape shape_;
  ParityCode code_;
  Words sums_;
};

// Adds every symbol of `pieces` to `tables`, in one pass. Pieces are in order, and start and end
// where blocks of every one of the tables do.
void AddPieces(std::span<const Piece> pieces, const Fingerprint& fingerprint,
               std::span<Table> tables, const Progress& progress = {});

}  // namespace docex::fast
