// Chooses the ladder for a budget, and writes and reads its header. docs/formats/summaries.md gives
// the bytes.
#include "core/fast/ladder/ladder.h"

#include <fmt/core.h>

#include "core/base/checksum.h"
#include "core/fast/match/search.h"
#include "core/format/envelope.h"
#include "core/format/errors.h"
#include "docex/summary.h"
#include "docex/wire.h"

namespace docex::fast {
namespace {

constexpr uint8_t kLadderVersion = 1;
// The top level has at most 2^6 blocks.
constexpr int kTopSteps = 6;
// The largest rung has 2^20 cells a level, which bounds memory at both ends.
constexpr int kMaxRungs = 32;

// 24, 32, 48, 64, 96, ...
uint64_t RungCells(int number) { return uint64_t{number % 2 == 0 ? 24U : 32U} << (number / 2); }

uint64_t HeaderSize(const Ladder& ladder) {
  Ladder blank = ladder;
  blank.top_hashes.resize(Grid{ladder.file_size, ladder.top_level}.blocks());
  return blank.Header().size();
}

}  // namespace

Result<Ladder> Ladder::Plan(uint64_t file_size, uint64_t budget) {
  const int root = std::max(kLadderLeafLevel, Grid::Root(file_size).level);
  const auto make = [&](int count, int steps) {
    const int for_blocks = count == 0 ? 0 : CeilLog2(RungCells(count - 1)) + 8;
    return Ladder{.file_size = file_size,
                  .hash_bits = std::max({20, for_blocks, BitsToReach(file_size, 12)}),
                  .top_level = std::max(kLadderLeafLevel, root - steps),
                  .rungs = count};
  };
  for (int count = kMaxRungs; count > 0; --count) {
    if (make(count, kTopSteps).Size() <= budget) return make(count, kTopSteps);
  }
  for (int steps = kTopSteps; steps >= 0; --steps) {
    if (make(0, steps).Size() <= budget) return make(0, steps);
  }
  return Error{Fault::kUsage, fmt::format("a budget of {} bytes is too small; give at least {}",
                                          budget, make(0, 0).Size())};
}

Result<Ladder> Ladder::Read(ByteView start) {
  ByteReader reader(start);
  if (!std::ranges::equal(reader.Take(kPublishedMagic.size()), kPublishedMagic)) {
    return Error{Fault::kCorrupt, "not a published docex file"};
  }
  DOCEX_TRY(CheckVersion("the published file", reader.Byte(), kLadderVersion));
  Ladder ladder;
  ladder.file_size = reader.Varint();
  std::ranges::copy(reader.Take(ladder.digest.size()), ladder.digest.begin());
  ladder.hash_bits = reader.Byte();
  ladder.top_level = reader.Byte();
  ladder.rungs = reader.Byte();
  const int root = std::max(kLadderLeafLevel, Grid::Root(ladder.file_size).level);
  if (ladder.file_size <= kMaxFileSize && ladder.rungs <= kMaxRungs &&
      ladder.hash_bits >= kMinHashBits && ladder.hash_bits <= kMaxHashBits &&
      ladder.top_level >= std::max(kLadderLeafLevel, root - kTopSteps) &&
      ladder.top_level <= root) {
    BitReader bits(reader.TakeRest());
    ladder.top_hashes =
        bits.GetAll(Grid{ladder.file_size, ladder.top_level}.blocks(), ladder.hash_bits);
    // Writing it again checks the version, the padding and the checksum at once.
    if (bits.ok() && AsText(start).starts_with(AsText(ladder.Header()))) return ladder;
  }
  return Error{Fault::kCorrupt, "the published file's header is damaged"};
}

uint64_t Ladder::seed() const { return ByteReader(digest).Fixed(8); }

Bytes Ladder::Header() const {
  Bytes header(kPublishedMagic.begin(), kPublishedMagic.end());
  header.push_back(kLadderVersion);
  PutVarint(header, file_size);
  PutBytes(header, digest);
  for (const int field : {hash_bits, top_level, rungs}) PutFixed(header, field, 1);
  BitWriter writer;
  writer.PutAll(top_hashes, hash_bits);
  PutBytes(header, writer.bytes());
  PutFixed(header, Checksum(0, header), kChecksumSize);
  return header;
}

uint64_t Ladder::Size() const {
  const std::vector<Rung> tables = Tables();
  return tables.empty() ? HeaderSize(*this) : tables.back().place.end;
}

std::vector<Rung> Ladder::Tables() const {
  std::vector<Rung> tables;
  uint64_t offset = HeaderSize(*this);
  for (int number = 0; number < rungs; ++number) {
    for (int level = top_level; level >= kLadderLeafLevel; --level) {
      TableShape shape{{file_size, level},
                       level == kLadderLeafLevel ? Symbols::kLeaves : Symbols::kHashes};
      // Nothing is larger than a cell for every symbol.
      if (number > 0 && RungCells(number - 1) >= shape.symbols()) continue;
      shape.cells = std::min(RungCells(number), shape.symbols());
      shape.salt = number;
      const uint64_t size = DivideUp(shape.cells * shape.CellBits(hash_bits), 8);
      tables.push_back({shape, number, {offset, offset + size}});
      offset += size;
    }
  }
  return tables;
}

}  // namespace docex::fast
