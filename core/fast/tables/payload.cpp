// Writes a payload as bits, and reads one that may be damaged or forged. docs/formats/summaries.md
// has the fields.
#include "core/fast/tables/payload.h"

#include "core/base/bits.h"
#include "core/format/errors.h"

namespace docex::fast {
namespace {

// A table's size is written as its change from the one above, in a code that suits that size.
int ChangeOrder(uint64_t previous) { return std::max(0, BitWidth(previous) - 2); }

void WriteWide(uint64_t value, BitWriter& writer) {
  writer.PutNumber(BitWidth(value));
  writer.Put(value, std::max(0, BitWidth(value) - 1));
}

std::optional<uint64_t> ReadWide(BitReader& reader) {
  const uint64_t width = reader.GetNumber();
  if (width > 64) return std::nullopt;
  return width == 0 ? 0 : uint64_t{1} << (width - 1) | reader.Get(static_cast<int>(width) - 1);
}

void WriteLayout(const Layout& layout, BitWriter& writer) {
  WriteWide(layout.seed, writer);
  writer.Put(layout.fitted ? 1 : 0, 1);
  writer.Put(layout.tolerance ? 1 : 0, 1);
  if (layout.tolerance) {
    WriteWide(layout.tolerance->edits, writer);
    WriteWide(layout.tolerance->bytes, writer);
  }
  writer.Put(layout.hash_bits - 1, 5);
  writer.Put(layout.margin, 5);
  writer.Put(layout.top().level, 6);
  writer.Put(layout.bottom().level, 6);
  writer.Put(static_cast<uint64_t>(layout.ending), 2);
  uint64_t previous = layout.top().blocks();
  for (size_t i = 0; i < layout.levels.size(); ++i) {
    const auto& [table, passes, vetoes] = layout.levels[i];
    if (layout.exact()) {
      writer.Put(passes, kOptionalPasses.size());
      WriteRising(vetoes, table.grid.blocks(), writer);
    }
    if (i == layout.tables()) break;
    const uint64_t change =
        table.cells >= previous ? 2 * (table.cells - previous) : 2 * (previous - table.cells) - 1;
    writer.PutNumber(change, ChangeOrder(previous));
    writer.PutNumber(table.salt);
    previous = table.cells;
  }
  if (layout.ending != Ending::kListedLiterals) return;
  std::vector<uint64_t> edges;
  for (const Range& range : layout.listed) {
    edges.push_back(range.begin >> layout.bottom().level);
    edges.push_back(DivideUp(range.end, layout.bottom().block_size()));
  }
  WriteRising(edges, layout.bottom().blocks() + 1, writer);
}

bool ReadHeader(BitReader& reader, Layout& layout) {
  const std::optional<uint64_t> seed = ReadWide(reader);
  layout.seed = seed.value_or(0);
  layout.fitted = reader.Get(1) != 0;
  if (reader.Get(1) != 0) {
    const std::optional<uint64_t> edits = ReadWide(reader);
    const std::optional<uint64_t> bytes = ReadWide(reader);
    if (!edits || !bytes) return false;
    layout.tolerance = {*edits, *bytes};
  }
  layout.hash_bits = static_cast<int>(reader.Get(5)) + 1;
  layout.margin = static_cast<int>(reader.Get(5));
  return seed && layout.hash_bits >= kMinHashBits && (layout.fitted || layout.tolerance);
}

bool ReadLevels(BitReader& reader, uint64_t file_size, Layout& layout) {
  const int top = static_cast<int>(reader.Get(6));
  const int bottom = static_cast<int>(reader.Get(6));
  layout.ending = static_cast<Ending>(reader.Get(2));
  const bool leaves = layout.ending == Ending::kLeaves;
  if (top > Grid::Root(file_size).level || bottom > top || bottom < kMinLevel ||
      layout.ending > Ending::kListedLiterals || (!leaves && !layout.exact()) ||
      (leaves && (bottom > kMaxLeafLevel || 8 << bottom <= layout.hash_bits))) {
    return false;
  }
  uint64_t previous = Grid{file_size, top}.blocks();
  for (int level = top; level >= bottom; --level) {
    auto& [table, passes, vetoes] = layout.levels.emplace_back();
    table = {{file_size, level}, level == bottom ? Symbols::kLeaves : Symbols::kHashes};
    if (layout.exact()) {
      passes = reader.Get(kOptionalPasses.size());
      auto listed = ReadRising(reader, table.grid.blocks());
      if (!listed) return false;
      vetoes = std::move(*listed);
    }
    if (level == bottom && !leaves) break;
    const uint64_t change = reader.GetNumber(ChangeOrder(previous));
    previous = table.cells = change % 2 == 0 ? previous + change / 2 : previous - change / 2 - 1;
    table.salt = reader.GetNumber();
    if (table.cells > std::min(table.symbols(), kMaxCells)) return false;
  }
  return true;
}

bool ReadListed(BitReader& reader, Layout& layout) {
  if (layout.ending != Ending::kListedLiterals) return true;
  const Grid& grid = layout.bottom();
  const auto edges = ReadRising(reader, grid.blocks() + 1);
  if (!edges || edges->size() % 2 != 0) return false;
  for (size_t i = 0; i < edges->size(); i += 2) {
    layout.listed.push_back({grid.Block((*edges)[i]).begin, grid.Block((*edges)[i + 1] - 1).end});
  }
  return true;
}

Result<Layout> ReadLayout(BitReader& reader, uint64_t file_size) {
  Layout layout;
  if (ReadHeader(reader, layout) && ReadLevels(reader, file_size, layout) &&
      ReadListed(reader, layout) && reader.ok()) {
    return layout;
  }
  return DamagedSummary("its layout is impossible");
}

}  // namespace

std::vector<Table> Layout::EmptyTables() const {
  std::vector<Table> empty;
  for (size_t i = 0; i < tables(); ++i) empty.emplace_back(levels[i].table, seed);
  return empty;
}

uint64_t Layout::Size() const {
  BitWriter writer;
  WriteLayout(*this, writer);
  uint64_t bits = writer.bits() + top().blocks() * hash_bits;
  for (size_t i = 0; i < tables(); ++i) {
    bits += levels[i].table.cells * levels[i].table.CellBits(hash_bits);
  }
  return DivideUp(bits, 8);
}

Bytes WritePayload(const Payload& payload) {
  const Layout& layout = payload.layout;
  BitWriter writer;
  WriteLayout(layout, writer);
  writer.PutAll(payload.top_hashes, layout.hash_bits);
  for (size_t i = 0; i < layout.tables(); ++i) {
    layout.levels[i].table.WriteCells(payload.cells[i], layout.hash_bits, writer);
  }
  return writer.bytes();
}

Result<Layout> ReadLayout(ByteView bytes, uint64_t file_size) {
  BitReader reader(bytes);
  return ReadLayout(reader, file_size);
}

Result<Payload> ReadPayload(ByteView bytes, uint64_t file_size) {
  BitReader reader(bytes);
  Payload payload;
  DOCEX_ASSIGN(payload.layout, ReadLayout(reader, file_size));
  const Layout& layout = payload.layout;
  payload.top_hashes = reader.GetAll(layout.top().blocks(), layout.hash_bits);
  for (size_t i = 0; i < layout.tables(); ++i) {
    payload.cells.push_back(layout.levels[i].table.ReadCells(reader, layout.hash_bits));
  }
  payload.literals = reader.TakeRest();
  if (!reader.ok() || (layout.ending == Ending::kLeaves && !payload.literals.empty())) {
    return DamagedSummary("its size does not match its layout");
  }
  return payload;
}

}  // namespace docex::fast
