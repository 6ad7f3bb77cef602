// The choices of a pull: which table to read, how far to read ahead, and when to stop.
#include "core/fast/ladder/descent.h"

#include <cmath>

#include "core/fast/literals/assembler.h"
#include "core/fast/match/search.h"

namespace docex::fast {
namespace {

// An old file that has no block of this level is taken to be unrelated.
constexpr int kGiveUpLevel = 8;
// A long hole in which blocks of this level are not found is taken to be new.
constexpr int kNewTextLevel = 5;
// Holes that are read before the end are held in memory.
constexpr uint64_t kMostHeld = uint64_t{64} << 20;
// While the unmatched blocks grow in number, they are expected to do so for this many more levels.
constexpr int kLevelsOfGrowth = 3;
// Scanning takes time too: about as long for this many bytes as a link of 100 Mbit/s takes for one.
constexpr uint64_t kScannedPerByteCarried = 32;

// The parts of sorted `holes` that lie within `range`.
std::vector<Range> Within(std::span<const Range> holes, Range range) {
  std::vector<Range> parts;
  for (const Range& hole : holes) {
    const Range part{std::max(hole.begin, range.begin), std::min(hole.end, range.end)};
    if (part.begin < part.end) parts.push_back(part);
  }
  return parts;
}

}  // namespace

Descent::Descent(ByteView old, ByteView written, const Ladder& ladder, Fetcher& fetcher)
    : written_(written),
      ladder_(ladder),
      rungs_(ladder.Tables()),
      fetcher_(fetcher),
      fingerprint_(ladder.hash_bits, ladder.seed()),
      matching_(old, fingerprint_, {ladder.file_size, ladder.top_level}, ladder.top_hashes) {}

Status Descent::Run(const Progress& progress) {
  if (matching_.old().empty()) return {};
  while (true) {
    const int level = matching_.grid().level;
    progress(1.0 * (ladder_.top_level - level) / ladder_.top_level);
    SearchLevel();
    HoldWritten();
    DOCEX_ASSIGN(std::optional<Recovered> recovered, RecoverLevel());
    if (!recovered) break;
    if (level == kLadderLeafLevel) {
      leaves_ = std::move(recovered->symbols);
      std::ranges::copy(CompleteLeaves(matching_, leaves_), std::back_inserter(held_));
      matching_.Drop(matching_.Missing());
      matching_.Settle();
      return {};
    }
    unknowns_above_ = Unknowns();
    matching_.Split(recovered->symbols);
  }
  // No table has checked this level's matches, so keep only the surest.
  for (Block& block : matching_.blocks()) block.shift = Block::kUnmatched;
  Search(matching_, ladder_.hash_bits).RunThrough(Pass::kNeighbours);
  matching_.Settle();
  return {};
}

// Scanning the old file takes time, and only saves cells. So where tables were read ahead, it waits
// until the unmatched blocks threaten to outgrow them.
void Descent::SearchLevel() {
  Search search(matching_, std::max(8, CeilLog2(matching_.blocks().size()) - 1));
  search.RunThrough(Pass::kNear);
  const uint64_t cells = 2 * ParityCode::CellsFor(Unknowns() + 1);
  const bool has_room = std::ranges::any_of(rungs_, [&](const Rung& rung) {
    return rung.shape.kind == Symbols::kLeaves && rung.shape.cells >= cells &&
           fetcher_.Loaded(rung.place);
  });
  if (has_room && fetcher_.round_trip_cost() > 0) return;
  scanned_ += TotalSize(matching_.Missing());
  search.RunThrough(Pass::kFar);
}

Status Descent::WriteRest(const Sink& out) {
  const Range rest{written_.size(), ladder_.file_size};
  const std::vector<Range> holes = Within(matching_.Missing(), rest);
  const auto fill = [&](const Sink& sink) { return fetcher_.ReadHoles(holes, sink); };
  return Assemble(KnownBytes(Known()), holes, rest, fill, out);
}

std::vector<Piece> Descent::Known() const {
  std::vector<Piece> pieces = matching_.Settled();
  pieces.insert(pieces.end(), held_.begin(), held_.end());
  return pieces;
}

uint64_t Descent::Unknowns() const { return matching_.Unmatched(matching_.grid().blocks()).size(); }

// This level's tables that can solve for `unknowns`: those at hand first, then the cheapest.
std::vector<const Rung*> Descent::Fitting(uint64_t unknowns) const {
  // With no unknowns, a few cells still check the matches.
  const uint64_t cells = ParityCode::CellsFor(unknowns + 1);
  std::vector<const Rung*> fitting;
  for (const Rung& rung : rungs_) {
    if (rung.shape.grid.level != matching_.grid().level) continue;
    if (rung.shape.cells >= std::min(cells, rung.shape.symbols())) fitting.push_back(&rung);
  }
  // Where it costs much less than a round trip, leave room for the unknowns to double once more.
  if (4 * PriceOfTables(unknowns).bytes < fetcher_.round_trip_cost()) {
    std::stable_partition(fitting.begin(), fitting.end(), [&](const Rung* rung) {
      return rung->shape.cells >= std::min(2 * cells, rung->shape.symbols());
    });
  }
  std::stable_partition(fitting.begin(), fitting.end(),
                        [&](const Rung* rung) { return fetcher_.Loaded(rung->place).has_value(); });
  return fitting;
}

// A table, and those behind it that are likely to spare a later request.
Range Descent::RangeToLoad(const Rung& rung) const {
  const std::span<const Rung> later(&rung + 1, rungs_.data() + rungs_.size());
  Range range = rung.place;
  // The next levels' tables of the same size, while each costs less than a request of its own.
  const uint64_t request_cost = fetcher_.PriceOf(1, 0).total();
  for (const Rung& next : later) {
    if (next.number != rung.number || next.place.size() > request_cost ||
        range.size() > 2 * request_cost) {
      break;
    }
    range.end = next.place.end;
  }
  // Over a long link, also the larger rungs, in case the unknowns grow. For most updates this one
  // request then serves every level. It adds at most half a round trip, and an eighth of the bytes
  // that the whole file would take.
  const uint64_t share = fetcher_.copy_size().value_or(ladder_.file_size) / 8;
  const uint64_t allowance =
      std::min(fetcher_.round_trip_cost() / 2, share - std::min(share, fetcher_.spent().bytes));
  for (const Rung& next : later) {
    if (next.place.end - range.begin > allowance) break;
    if (next.shape.kind == Symbols::kLeaves) range.end = std::max(range.end, next.place.end);
  }
  return range;
}

// About what the tables from this level down cost, if each has so many unknowns.
Price Descent::PriceOfTables(uint64_t unknowns) const {
  const uint64_t hashes = (matching_.grid().level - kLadderLeafLevel) * ladder_.hash_bits / 8;
  return fetcher_.PriceOf(1, unknowns * (hashes + (1 << kLadderLeafLevel)));
}

// Whether a pull that pays `more` and is then done has cost little more than a plain download: in
// bytes, than the compressed copy, and in time, than the quickest way to the whole file.
bool Descent::KeepsWithinBounds(Price more) const {
  const Price all = fetcher_.spent() + more;
  const std::optional<uint64_t> copy = fetcher_.copy_size();
  if (copy && all.bytes > *copy + *copy / 5 + 8 * fetcher_.request_cost()) return false;
  const uint64_t round_trip = fetcher_.round_trip_cost();
  const uint64_t whole = copy.value_or(ladder_.file_size);
  return round_trip == 0 ||
         all.total() + scanned_ / kScannedPerByteCarried <= whole + whole / 12 + 5 * round_trip;
}

// Decides whether to go on: nothing means that it is time to stop and read all holes. Otherwise it
// gives the holes to read before this level's table, longest first: those that seem new, and as
// many more as bring the rest within the largest table.
std::optional<std::vector<Range>> Descent::HolesToReadFirst() const {
  const Grid& grid = matching_.grid();
  std::vector<Range> later = matching_.Missing();
  if (grid.level <= kGiveUpLevel && TotalSize(later) == grid.file_size) return std::nullopt;
  const uint64_t all_holes = fetcher_.PriceOf(later).total();

  std::ranges::stable_sort(later, {}, &Range::size);
  std::vector<Range> now;
  uint64_t unknowns = Unknowns();
  for (; !later.empty(); later.pop_back()) {
    const bool is_new =
        grid.level <= kNewTextLevel && later.back().size() >= 4 * fetcher_.MarginalRequestCost();
    if (!is_new && !Fitting(unknowns).empty()) break;
    unknowns -= DivideUp(later.back().size(), grid.block_size());
    now.push_back(later.back());
  }
  for (std::vector<Range>* holes : {&now, &later}) std::ranges::sort(*holes, {}, &Range::begin);
  const std::vector<const Rung*> fitting = Fitting(unknowns);
  if (fitting.empty() || held_size_ + TotalSize(now) > kMostHeld) return std::nullopt;
  const bool at_hand = fetcher_.Loaded(fitting[0]->place).has_value();
  if (at_hand && now.empty()) return now;

  // The bytes between these holes would be read again with the holes of later levels.
  const Price holes_now = fetcher_.PriceOf(now);
  if (holes_now.total() > TotalSize(now) + all_holes / 4) return std::nullopt;

  // Matches that no table has checked would be lost by stopping here.
  uint64_t stopping = all_holes;
  for (const Piece& piece : matching_.Fresh()) stopping += piece.bytes.size() / 4;
  if (stopping <= (holes_now + PriceOfTables(unknowns)).total()) return std::nullopt;

  // Going on is a bet. Take it if we can afford to lose it, or if it would still be won with the
  // unknowns growing as they did at the last level.
  const Price table = at_hand ? Price() : fetcher_.PriceOf(1, RangeToLoad(*fitting[0]).size());
  if (KeepsWithinBounds(holes_now + table + fetcher_.PriceOf(later))) return now;
  const double growth = std::clamp((Unknowns() + 1.0) / (unknowns_above_ + 1.0), 1.0, 2.0);
  const auto expected = static_cast<uint64_t>(
      unknowns * std::pow(growth, std::min(kLevelsOfGrowth, grid.level - kLadderLeafLevel)));
  const bool solvable = expected <= rungs_.back().shape.cells;
  if (solvable && KeepsWithinBounds(holes_now + PriceOfTables(expected))) return now;
  return std::nullopt;
}

// Takes `bytes` for the content of `holes`, one after the other.
void Descent::Hold(std::span<const Range> holes, ByteView bytes) {
  for (const Range& hole : holes) {
    held_.push_back({hole.begin, bytes.first(hole.size())});
    bytes = bytes.subspan(hole.size());
  }
  matching_.Drop(holes);
}

// Unmatched blocks that an interrupted pull has already written need no table.
void Descent::HoldWritten() {
  const int level = matching_.grid().level;
  const std::vector<Range> holes =
      Within(matching_.Missing(), {0, written_.size() >> level << level});
  for (const Range& hole : holes) held_.push_back({hole.begin, hole.Of(written_)});
  matching_.Drop(holes);
}

// Nothing when it is time to read the holes instead.
Result<std::optional<Recovered>> Descent::RecoverLevel() {
  std::optional<std::vector<Range>> holes = HolesToReadFirst();
  if (holes && fetcher_.ShouldLookForCopy(TotalSize(*holes) + Unknowns() * ladder_.hash_bits / 8)) {
    DOCEX_TRY(fetcher_.ReadIndex());
    holes = HolesToReadFirst();
  }
  if (!holes) return std::optional<Recovered>();
  Bytes& bytes = held_bytes_.emplace_back();
  DOCEX_TRY(fetcher_.ReadHoles(*holes, AppendTo(bytes)));
  held_size_ += bytes.size();
  Hold(*holes, bytes);

  std::vector<const Rung*> fitting = Fitting(Unknowns());
  // After two failures the tables are more likely damaged than unlucky.
  fitting.resize(std::min<size_t>(2, fitting.size()));
  for (const Rung* rung : fitting) {
    if (!fetcher_.Loaded(rung->place)) {
      const Range range = RangeToLoad(*rung);
      DOCEX_ASSIGN(const ByteView loaded, fetcher_.Load(range));
      if (loaded.size() != range.size()) return Mismatched();
    }
    BitReader reader(fetcher_.Loaded(rung->place).value());
    Table known(rung->shape, ladder_.seed());
    AddPieces(Known(), fingerprint_, {&known, 1});
    auto recovered = Recover(matching_, known, rung->shape.ReadCells(reader, ladder_.hash_bits));
    if (recovered) return recovered;
  }
  return std::optional<Recovered>();
}

}  // namespace docex::fast
