// Publish: shares the budget between the tables and the compressed copy, and writes both.
#include "core/base/progress.h"
#include "core/fast/ladder/compressed_copy.h"
#include "core/fast/ladder/ladder.h"
#include "core/fast/match/matching.h"
#include "core/format/errors.h"
#include "docex/published.h"

namespace docex {
namespace {

// Below this, the copy would save less than the request for its index costs.
constexpr uint64_t kLeastCopiedSize = 4096;

// The copy comes first in the budget, since it bounds what any receiver pays. But it leaves room
// for the small tables, which serve the commonest updates.
std::optional<fast::CompressedCopy> CopyWithin(ByteView file, uint64_t budget,
                                               const Progress& progress) {
  const uint64_t reserved = std::max(budget / 16, fast::kMaxLadderHeader);
  if (file.size() < kLeastCopiedSize || budget <= reserved) return std::nullopt;
  const uint64_t worth_having = file.size() - file.size() / 8;
  return fast::CompressedCopy::Make(file, std::min(budget - reserved, worth_having), progress);
}

Status WriteTables(ByteView file, const fast::Ladder& ladder, const fast::Fingerprint& fingerprint,
                   const Progress& progress, const Sink& out) {
  // A pass for each size keeps just one rung in memory.
  const std::vector<fast::Rung> rungs = ladder.Tables();
  const fast::Piece whole{0, file};
  for (int number = 0; number < ladder.rungs; ++number) {
    std::vector<fast::Table> tables;
    for (const fast::Rung& rung : rungs) {
      if (rung.number == number) tables.emplace_back(rung.shape, ladder.seed());
    }
    AddPieces({&whole, 1}, fingerprint, tables,
              Stage(progress, 1.0 * number / ladder.rungs, (number + 1.0) / ladder.rungs));
    for (const fast::Table& table : tables) {
      BitWriter writer;
      table.shape().WriteCells(table.Cells(fingerprint), ladder.hash_bits, writer);
      DOCEX_TRY(out(writer.bytes()));
    }
  }
  return {};
}

}  // namespace

Status Publish(ByteView file, const PublishOptions& options, const Sink& out) {
  DOCEX_TRY(CheckFileSize(file.size()));
  const uint64_t budget = options.budget.value_or(std::max<uint64_t>(256, file.size() / 5));
  const auto copy = CopyWithin(file, budget, Stage(options.progress, 0, 0.4));
  DOCEX_ASSIGN(fast::Ladder ladder,
               fast::Ladder::Plan(file.size(), budget - (copy ? copy->size() : 0)));
  ladder.digest = Sha256(file);
  const fast::Fingerprint fingerprint(ladder.hash_bits, ladder.seed());
  ladder.top_hashes = HashBlocks(file, fingerprint, ladder.top_level);
  DOCEX_TRY(out(ladder.Header()));
  DOCEX_TRY(WriteTables(file, ladder, fingerprint, Stage(options.progress, 0.4, 1), out));
  return copy ? copy->Write(ladder.digest, out) : Status();
}

}  // namespace docex
