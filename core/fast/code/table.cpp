// How a table's shape selects its code, and how its cells are written as bits.
#include "core/fast/code/table.h"

#include "docex/random.h"

namespace docex::fast {

ParityCode TableShape::Code(uint64_t seed) const {
  const uint64_t name = 128 * salt + 2 * grid.level + (kind == Symbols::kLeaves ? 1 : 0);
  return {symbols(), cells, Mix(Mix(seed) + name)};
}

void TableShape::WriteCells(const Words& values, int hash_bits, BitWriter& writer) const {
  if (kind == Symbols::kHashes) return writer.PutAll(values, hash_bits);
  const auto* bytes = reinterpret_cast<const uint8_t*>(values.data());
  for (uint64_t cell = 0; cell < cells; ++cell, bytes += grid.block_size()) {
    for (size_t i = ImpliedBytes(hash_bits); i < grid.block_size(); ++i) writer.Put(bytes[i], 8);
  }
}

Words TableShape::ReadCells(BitReader& reader, int hash_bits) const {
  if (kind == Symbols::kHashes) return reader.GetAll(cells, hash_bits);
  if (!reader.Expect(cells, CellBits(hash_bits))) return {};
  Words values(cells * words());
  auto* bytes = reinterpret_cast<uint8_t*>(values.data());
  for (uint64_t cell = 0; cell < cells; ++cell, bytes += grid.block_size()) {
    for (size_t i = ImpliedBytes(hash_bits); i < grid.block_size(); ++i) bytes[i] = reader.Get(8);
  }
  return values;
}

void Table::AddBlock(uint64_t index, ByteView bytes, const Fingerprint& fingerprint) {
  if (index >= shape_.symbols()) return;
  std::array<uint8_t, 1 << kMaxLeafLevel> symbol{};
  if (shape_.kind == Symbols::kLeaves) {
    std::copy(bytes.begin(), bytes.end(), symbol.begin());
  } else {
    const uint32_t hash = fingerprint.Hash(bytes.first(shape_.grid.block_size() / 2));
    std::memcpy(symbol.data(), &hash, sizeof hash);
  }
  code_.Add(index, 1, symbol.data(), 0, shape_.words(), sums_.data());
}

Words Table::Cells(const Fingerprint& fingerprint) const {
  const size_t words = shape_.words();
  Words cells(shape_.cells * words);
  code_.Finish(sums_, words, cells);
  // Both steps are linear, so they can wait until the symbols have been added up.
  const auto implied =
      static_cast<uint32_t>(LowBits(8 * TableShape::ImpliedBytes(fingerprint.bits())));
  for (size_t i = 0; i < cells.size(); i += words) {
    cells[i] = shape_.kind == Symbols::kLeaves ? cells[i] & ~implied : fingerprint.Reduce(cells[i]);
  }
  return cells;
}

}  // namespace docex::fast
