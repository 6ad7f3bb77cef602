#include <fmt/core.h>

#include "core/base/digest_pipe.h"
#include "core/base/progress.h"
#include "core/fast/code/recovery.h"
#include "core/fast/ladder/fetcher.h"
#include "core/fast/ladder/ladder.h"
#include "core/fast/literals/assembler.h"
#include "core/fast/match/search.h"

namespace docex {
namespace fast {
namespace {

// An old file that has no block of this level is taken to be unrelated.
constexpr int kGiveUpLevel = 8;
// A long hole in which blocks of this level are not found is taken to be new.
constexpr int kNewTextLevel = 5;
// Holes that are read before the end are held in memory.
constexpr uint64_t kMostHeld = uint64_t{64} << 20;

// Descends while tables are cheaper than the missing bytes themselves.
class Puller {
 public:
  Puller(ByteView old, const Ladder& ladder, Fetcher& fetcher)
      : ladder_(ladder),
        rungs_(ladder.Tables()),
        fetcher_(fetcher),
        fingerprint_(ladder.hash_bits, ladder.seed()),
        matching_(old, fingerprint_, {ladder.file_size, ladder.top_level}, ladder.top_hashes) {}

  Status Descend(const Progress& progress) {
    while (!matching_.old().empty()) {
      const int level = matching_.grid().level;
      progress(1.0 * (ladder_.top_level - level) / ladder_.top_level);
      Search(matching_, std::max(8, CeilLog2(matching_.blocks().size()) - 1))
          .RunThrough(Pass::kFar);
      DOCEX_ASSIGN(std::optional<Recovered> recovered, RecoverLevel());
      if (!recovered) break;
      if (level == kLadderLeafLevel) {
        leaves_ = std::move(recovered->symbols);
        std::ranges::copy(CompleteLeaves(matching_, leaves_), std::back_inserter(held_));
        matching_.Drop(matching_.Missing());
        matching_.Settle();
        return {};
      }
      matching_.Split(recovered->symbols);
    }
    // No table has checked this level's matches, so keep only the surest.
    for (Block& block : matching_.blocks()) block.shift = Block::kUnmatched;
    if (!matching_.old().empty())
      Search(matching_, ladder_.hash_bits).RunThrough(Pass::kNeighbours);
    matching_.Settle();
    return {};
  }

  Status Write(const Sink& out) {
    const std::vector<Range> holes = matching_.Missing();
    const auto fill = [&](const Sink& sink) { return fetcher_.Copy(holes, sink); };
    return Assemble(KnownBytes(Known()), holes, ladder_.file_size, fill, out);
  }

 private:
  std::vector<Piece> Known() const {
    std::vector<Piece> pieces = matching_.Settled();
    pieces.insert(pieces.end(), held_.begin(), held_.end());
    return pieces;
  }

  // The tables of `level` that can solve for `unknowns`, smallest first.
  std::vector<const Rung*> Fitting(int level, uint64_t unknowns) const {
    // With no unknowns, a few cells still check the matches.
    const uint64_t cells = ParityCode::CellsFor(unknowns + 1);
    std::vector<const Rung*> fitting;
    for (const Rung& rung : rungs_) {
      if (rung.shape.grid.level != level) continue;
      if (rung.shape.cells >= std::min(cells, rung.shape.symbols())) fitting.push_back(&rung);
    }
    return fitting;
  }

  // About what the remaining tables cost, if as many blocks as now stay unknown.
  uint64_t TablesCost(uint64_t unknowns) const {
    const uint64_t hashes = (matching_.grid().level - kLadderLeafLevel) * ladder_.hash_bits / 8;
    return unknowns * (hashes + (1 << kLadderLeafLevel)) + fetcher_.request_cost();
  }

  // Chooses holes to read now, longest first: those that seem new, and as many more as keep the
  // rest within the largest table. Nothing if reading all holes is cheaper than going on.
  std::optional<std::vector<Range>> HolesToRead() const {
    const Grid& grid = matching_.grid();
    std::vector<Range> holes = matching_.Missing();
    const uint64_t all_cost = fetcher_.CostOf(holes);
    uint64_t unknowns = matching_.Unmatched(grid.blocks()).size();
    if (grid.level <= kGiveUpLevel && TotalSize(holes) == grid.file_size) return std::nullopt;
    std::ranges::stable_sort(holes, std::greater(), &Range::size);
    size_t taken = 0;
    for (; taken < holes.size(); ++taken) {
      const bool is_new =
          grid.level <= kNewTextLevel && holes[taken].size() >= 4 * fetcher_.request_cost();
      if (!is_new && !Fitting(grid.level, unknowns).empty()) break;
      unknowns -= DivideUp(holes[taken].size(), grid.block_size());
    }
    holes.resize(taken);
    std::ranges::sort(holes, {}, &Range::begin);
    if (held_size_ + TotalSize(holes) > kMostHeld) return std::nullopt;
    // The bytes between these holes would be read again with the holes of later levels.
    const uint64_t wasted = fetcher_.CostOf(holes) - TotalSize(holes);
    if (wasted > all_cost / 4) return std::nullopt;
    // Matches that no table has checked would be lost by stopping here.
    uint64_t stopping = all_cost;
    for (const Piece& piece : matching_.Fresh()) stopping += piece.bytes.size() / 4;
    if (stopping <= fetcher_.CostOf(holes) + TablesCost(unknowns)) return std::nullopt;
    return holes;
  }

  Status Hold(std::span<const Range> holes) {
    Bytes& bytes = held_bytes_.emplace_back();
    DOCEX_TRY(fetcher_.Copy(holes, AppendTo(bytes)));
    held_size_ += bytes.size();
    ByteView rest = bytes;
    for (const Range& hole : holes) {
      held_.push_back({hole.begin, rest.first(hole.size())});
      rest = rest.subspan(hole.size());
    }
    matching_.Drop(holes);
    return {};
  }

  // A table that costs less than its request comes with those of the next levels.
  Status Load(const Rung& rung) {
    Range range = rung.place;
    for (const Rung* next = &rung + 1; next < rungs_.data() + rungs_.size(); ++next) {
      if (next->number != rung.number || next->place.size() > fetcher_.request_cost() ||
          range.size() > 2 * fetcher_.request_cost()) {
        break;
      }
      range.end = next->place.end;
    }
    DOCEX_ASSIGN(const ByteView bytes, fetcher_.Load(range));
    return bytes.size() == range.size() ? Status() : Mismatched();
  }

  // Nothing when it is time to read the holes instead.
  Result<std::optional<Recovered>> RecoverLevel() {
    const std::optional<std::vector<Range>> holes = HolesToRead();
    if (!holes) return std::optional<Recovered>();
    DOCEX_TRY(Hold(*holes));
    const Grid& grid = matching_.grid();
    std::vector<const Rung*> fitting =
        Fitting(grid.level, matching_.Unmatched(grid.blocks()).size());
    const auto loaded = [&](const Rung* rung) { return fetcher_.Loaded(rung->place).has_value(); };
    std::stable_partition(fitting.begin(), fitting.end(), loaded);
    // After two failures the tables are more likely damaged than unlucky.
    fitting.resize(std::min<size_t>(2, fitting.size()));
    for (const Rung* rung : fitting) {
      if (!loaded(rung)) DOCEX_TRY(Load(*rung));
      BitReader reader(fetcher_.Loaded(rung->place).value());
      Table known(rung->shape, ladder_.seed());
      AddPieces(Known(), fingerprint_, {&known, 1});
      auto recovered = Recover(matching_, known, rung->shape.ReadCells(reader, ladder_.hash_bits));
      if (recovered) return recovered;
    }
    return std::optional<Recovered>();
  }

  const Ladder& ladder_;
  const std::vector<Rung> rungs_;
  Fetcher& fetcher_;
  Fingerprint fingerprint_;
  Matching matching_;
  std::vector<Piece> held_;  // Points into the next two.
  std::deque<Bytes> held_bytes_;
  Words leaves_;
  uint64_t held_size_ = 0;
};

}  // namespace
}  // namespace fast

Status Pull(ByteView old, RangeSource& source, const PullOptions& options, const Sink& out) {
  fast::Fetcher fetcher(source, options.request_cost);
  DOCEX_ASSIGN(const ByteView start, fetcher.Load({0, fast::kMaxLadderHeader}));
  DOCEX_ASSIGN(const fast::Ladder ladder, fast::Ladder::Read(start));
  if (options.digest && *options.digest != ladder.digest) {
    return Error{Fault::kUsage,
                 fmt::format("the published file has SHA-256 {}, not the {} asked for",
                             ToHex(ladder.digest), ToHex(*options.digest))};
  }
  if (options.admit) DOCEX_TRY(options.admit(ladder.file_size));
  const bool current = old.size() == ladder.file_size && Sha256(old) == ladder.digest;
  fast::Puller puller(old, ladder, fetcher);
  if (!current) DOCEX_TRY(puller.Descend(Stage(options.progress, 0, 0.3)));
  const auto write = [&](const Sink& sink) { return current ? sink(old) : puller.Write(sink); };
  DOCEX_ASSIGN(const Digest digest,
               WriteDigested(ladder.file_size, write, out, Stage(options.progress, 0.3, 1)));
  return digest == ladder.digest ? Status() : fast::Mismatched();
}

}  // namespace docex
