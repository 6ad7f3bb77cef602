#include "core/base/progress.h"
#include "core/fast/ladder/ladder.h"
#include "core/fast/match/matching.h"
#include "core/format/errors.h"
#include "docex/published.h"

namespace docex {

Status Publish(ByteView file, const PublishOptions& options, const Sink& out) {
  DOCEX_TRY(CheckFileSize(file.size()));
  const uint64_t budget = options.budget.value_or(std::max<uint64_t>(256, file.size() / 5));
  DOCEX_ASSIGN(fast::Ladder ladder, fast::Ladder::Plan(file.size(), budget));
  ladder.digest = Sha256(file);
  const fast::Fingerprint fingerprint(ladder.hash_bits, ladder.seed());
  ladder.top_hashes = HashBlocks(file, fingerprint, ladder.top_level);
  DOCEX_TRY(out(ladder.Header()));

  // A pass for each size keeps just one rung in memory.
  const std::vector<fast::Rung> rungs = ladder.Tables();
  const fast::Piece whole{0, file};
  for (int number = 0; number < ladder.rungs; ++number) {
    std::vector<fast::Table> tables;
    for (const fast::Rung& rung : rungs) {
      if (rung.number == number) tables.emplace_back(rung.shape, ladder.seed());
    }
    AddPieces({&whole, 1}, fingerprint, tables,
              Stage(options.progress, 1.0 * number / ladder.rungs, (number + 1.0) / ladder.rungs));
    for (const fast::Table& table : tables) {
      BitWriter writer;
      table.shape().WriteCells(table.Cells(fingerprint), ladder.hash_bits, writer);
      DOCEX_TRY(out(writer.bytes()));
    }
  }
  return {};
}

}  // namespace docex
