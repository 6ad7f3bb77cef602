// The receiver fills its own copy of each table with the blocks that it has matched, so that the
// difference from the sender's holds only what it lacks.
#include "core/fast/tables/codec.h"

#include "core/base/parallel.h"
#include "core/base/progress.h"
#include "core/fast/code/recovery.h"
#include "core/fast/literals/literals.h"
#include "core/format/errors.h"

namespace docex::fast {
namespace {

// The first search reads the old file on one thread, and the first read of a mapped page can cost
// more than hashing it. Past this size, pages may not stay in memory until they are needed.
constexpr uint64_t kMostTouched = uint64_t{256} << 20;
constexpr uint64_t kPageSize = 4096;
// A shorter piece is not worth a write of its own.
constexpr uint64_t kLeastForecast = 512 << 10;

void TouchPages(ByteView bytes) {
  if (bytes.size() > kMostTouched) return;
  const volatile uint8_t* data = bytes.data();
  ForEachIndex(bytes.size() / kPageSize, bytes.size(), [data](size_t page) {
    [[maybe_unused]] const uint8_t byte = data[page * kPageSize];
  });
}

class Decoder {
 public:
  Decoder(ByteView old, const Payload& payload, const Progress& progress, ScanMemo* memo)
      : payload_(payload),
        layout_(payload.layout),
        progress_(progress),
        memo_(memo),
        fingerprint_(layout_.hash_bits, layout_.seed),
        matching_(old, fingerprint_, layout_.top(), payload.top_hashes),
        tables_(layout_.EmptyTables()) {}

  Status Run(const std::function<ByteView()>& literals, const Sink& out,
             const Forecast& forecast = {}) {
    DOCEX_TRY(Descend(forecast));
    if (layout_.ending == Ending::kLeaves) return EndWithLeaves(out);
    const KnownBytes known(MatchLastLevel());
    return ApplyLiterals(known,
                         layout_.ending == Ending::kLiterals ? matching_.Missing() : layout_.listed,
                         layout_.top().file_size, literals(), out);
  }

  // Opens the blocks of the last level.
  Status Descend(const Forecast& forecast) {
    const size_t last = layout_.levels.size() - 1;
    for (size_t i = 0; i < last; ++i) {
      const std::optional<Recovered> recovered = RecoverLevel(i);
      if (!recovered) return TooManyChanges();
      // Each match is taken out of all deeper tables at once, in one pass over its bytes.
      const std::span<Table> deeper = std::span(tables_).subspan(i + 1);
      AddPieces(recovered->reopened, fingerprint_, deeper);
      const std::vector<Piece> fresh = matching_.Fresh();
      for (const Piece& piece : fresh) {
        if (forecast && piece.bytes.size() >= kLeastForecast) forecast(piece.position, piece.bytes);
      }
      AddPieces(fresh, fingerprint_, deeper, NextStage(fresh));
      matching_.Split(recovered->symbols);
    }
    return {};
  }

  // For a layout that ends in literals: all that has been found.
  std::vector<Piece> MatchLastLevel() {
    Search search(matching_, layout_.margin, memo_);
    MatchExactly(search, layout_.levels.back());
    matching_.Settle();
    return matching_.Settled();
  }

 private:
  void MatchExactly(Search& search, const Level& level) {
    search.Run(Pass::kNeighbours);
    for (size_t i = 0; i < kOptionalPasses.size(); ++i) {
      if ((level.passes >> i & 1) != 0) search.Run(kOptionalPasses[i]);
    }
    for (const uint64_t index : level.vetoes) matching_.Unmatch(index);
  }

  // Searches no harder than the table needs: a block left unmatched only takes up a cell.
  std::optional<Recovered> RecoverLevel(size_t i) {
    const TableShape& shape = tables_[i].shape();
    Search search(matching_, layout_.margin, memo_);
    if (layout_.exact()) MatchExactly(search, layout_.levels[i]);
    uint64_t failed_at = ~uint64_t{0};
    for (auto pass = Pass::kNeighbours; pass <= Pass::kMonotone;
         pass = static_cast<Pass>(static_cast<int>(pass) + 1)) {
      search.RunThrough(pass);
      const uint64_t unknowns = matching_.Unmatched(shape.symbols()).size();
      // Without cells to spare, a false match would go unseen.
      const bool ready = layout_.exact() || pass == Pass::kMonotone ||
                         shape.cells >= std::min(shape.symbols(), ParityCode::CellsFor(unknowns));
      if (!ready || unknowns == failed_at) continue;
      if (auto recovered = Recover(matching_, tables_[i], payload_.cells[i])) return recovered;
      failed_at = unknowns;
    }
    return std::nullopt;
  }

  Progress NextStage(std::span<const Piece> pieces) {
    const double from = done_;
    for (const Piece& piece : pieces) {
      done_ += static_cast<double>(piece.bytes.size()) / layout_.top().file_size;
    }
    return Stage(progress_, from, done_);
  }

  Status EndWithLeaves(const Sink& out) {
    std::optional<Recovered> recovered = RecoverLevel(layout_.levels.size() - 1);
    if (!recovered) return TooManyChanges();
    std::vector<Piece> pieces = CompleteLeaves(matching_, recovered->symbols);
    matching_.Settle();
    std::ranges::copy(matching_.Settled(), std::back_inserter(pieces));
    return KnownBytes(std::move(pieces)).Copy({0, layout_.top().file_size}, out);
  }

  const Payload& payload_;
  const Layout& layout_;
  const Progress& progress_;
  ScanMemo* memo_;
  Fingerprint fingerprint_;
  Matching matching_;
  std::vector<Table> tables_;  // Each holds the settled matches.
  double done_ = 0;
};

}  // namespace

Bytes Encode(ByteView file, const Layout& layout, const Progress& progress) {
  const Fingerprint fingerprint(layout.hash_bits, layout.seed);
  Payload payload{.layout = layout};
  std::vector<Table> tables = layout.EmptyTables();
  const Piece whole{0, file};
  AddPieces({&whole, 1}, fingerprint, tables, progress);
  payload.top_hashes = HashBlocks(file, fingerprint, layout.top().level);
  for (const Table& table : tables) payload.cells.push_back(table.Cells(fingerprint));
  return WritePayload(payload);
}

Status Decode(ByteView old, ByteView payload, uint64_t file_size, const Sink& out,
              const Progress& progress, const Forecast& forecast) {
  DOCEX_ASSIGN(const Payload parsed, ReadPayload(payload, file_size));
  TouchPages(old);
  return Decoder(old, parsed, progress, nullptr)
      .Run([&] { return parsed.literals; }, out, forecast);
}

Result<std::vector<Piece>> FindPieces(ByteView old, ByteView outline, uint64_t file_size,
                                      const Progress& progress, const Forecast& forecast,
                                      ScanMemo* memo) {
  DOCEX_ASSIGN(const Payload parsed, ReadPayload(outline, file_size));
  if (parsed.layout.ending != Ending::kLiterals || !parsed.literals.empty()) {
    return DamagedSummary("its outline is impossible");
  }
  if (memo == nullptr) TouchPages(old);
  Decoder decoder(old, parsed, progress, memo);
  DOCEX_TRY(decoder.Descend(forecast));
  return decoder.MatchLastLevel();
}

bool Serves(ByteView old, ByteView encoded, const std::function<ByteView()>& literals,
            ScanMemo& memo, ByteView file, const Progress& progress) {
  const Result<Payload> parsed = ReadPayload(encoded, file.size());
  ByteView rest = file;
  const Sink compare = [&rest](ByteView piece) -> Status {
    if (!AsText(rest).starts_with(AsText(piece))) return TooManyChanges();
    rest = rest.subspan(piece.size());
    return {};
  };
  return parsed.ok() && Decoder(old, *parsed, progress, &memo).Run(literals, compare).ok() &&
         rest.empty();
}

}  // namespace docex::fast
