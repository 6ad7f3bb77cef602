// A roster names as many stray entries as it has cells. More can be told only if they come in
// groups, as a folder of logs does, or all that a program wrote after it was unpacked: one *bit* of
// the roster settles a whole group. None of this is part of the format.
#include <algorithm>
#include <bitset>
#include <numeric>

#include "core/folder/fields.h"
#include "core/format/errors.h"

namespace docex {
namespace folder {
namespace {

using Mark = Roll::Mark;

constexpr size_t kCellsForGroups = 16;
using CellBits = std::bitset<32 * kCellsForGroups>;
// Naming a file that differs tries each content that its token could have had.
constexpr uint64_t kMostNamingSteps = uint64_t{1} << 28;
constexpr size_t kPausesTried = 8;
constexpr size_t kMostLoners = 16;
// An entry at the top is as likely to be added as a folder of this many further down.
constexpr double kWorthOfTop = 8;

// The held entries in some order, and the places where a group is likely to begin, best first.
struct Lineup {
  std::vector<size_t> order;
  std::vector<size_t> cuts;
  std::vector<size_t> loners;  // Entries that may well not go with their group.
};

template <typename Score>
Lineup WithCuts(std::vector<size_t> order, const std::vector<Score>& scores) {
  std::vector<size_t> cuts(order.size() - std::min<size_t>(1, order.size()));
  std::iota(cuts.begin(), cuts.end(), 1);
  std::ranges::stable_sort(cuts, std::greater(), [&](size_t cut) { return scores[cut]; });
  return {std::move(order), std::move(cuts)};
}

// For each entry, the index of the first later one that does not lie in it.
std::vector<size_t> EndsOf(std::span<const HeldEntry> held) {
  std::vector<size_t> ends(held.size());
  for (size_t i = held.size(); i-- > 0;) {
    ends[i] = i + 1;
    while (ends[i] < held.size() && LiesIn(held[ends[i]].path, held[i].path))
      ends[i] = ends[ends[i]];
  }
  return ends;
}

// It is cut at the longest pauses.
Lineup ByTime(std::span<const HeldEntry> held) {
  // Adding a file makes its folder look new, so a folder is as old as the oldest entry in it.
  const std::vector<size_t> ends = EndsOf(held);
  std::vector<int64_t> times(held.size());
  for (size_t i = held.size(); i-- > 0;) {
    times[i] = held[i].modified;
    for (size_t j = i + 1; j < ends[i]; j = ends[j]) times[i] = std::min(times[i], times[j]);
  }
  std::vector<size_t> order(held.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) { return times[i]; });
  std::vector<uint64_t> pauses(held.size());
  for (size_t i = 1; i < held.size(); ++i) {
    pauses[i] = static_cast<uint64_t>(times[order[i]]) - times[order[i - 1]];
  }
  Lineup lineup = WithCuts(order, pauses);
  // That leaves those that the sender had empty, such as one for logs. The newest are likeliest.
  for (size_t rank = held.size(); rank-- > 0 && lineup.loners.size() < kMostLoners;) {
    if (held[order[rank]].kind == EntryKind::kFolder) lineup.loners.push_back(order[rank]);
  }
  return lineup;
}

// It is cut around the largest folders, and between the entries near the top.
Lineup ByPath(std::span<const HeldEntry> held) {
  std::vector<size_t> order(held.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> scores(held.size() + 1);
  const std::vector<size_t> ends = EndsOf(held);
  for (size_t i = 0; i < held.size(); ++i) {
    const double depth = 1 + std::ranges::count(held[i].path, '/');
    for (const size_t cut : {i, i + 1, ends[i]})
      scores[cut] = std::max(scores[cut], (ends[i] - i) / depth);
    if (depth == 1) scores[i] += kWorthOfTop;
  }
  return WithCuts(std::move(order), scores);
}

CellBits BitsOf(const Roster& roster) {
  CellBits bits;
  for (size_t i = 0; i < std::min(roster.size(), kCellsForGroups); ++i) {
    bits |= CellBits(roster[i]) << 32 * i;
  }
  return bits;
}

// Which of the vectors add up to `target`, by Gaussian elimination.
std::optional<CellBits> Combination(std::span<const CellBits> vectors, const CellBits& target) {
  struct Row {
    CellBits sum;
    CellBits parts;
    size_t pivot = 0;
  };
  std::vector<Row> basis;
  const auto reduced = [&](Row row) {
    for (const Row& other : basis) {
      if (row.sum[other.pivot]) row = {row.sum ^ other.sum, row.parts ^ other.parts};
    }
    return row;
  };
  for (size_t i = 0; i < vectors.size(); ++i) {
    Row row = reduced({vectors[i], CellBits().set(i)});
    if (row.sum.none()) continue;
    while (!row.sum[row.pivot]) ++row.pivot;
    basis.push_back(row);
  }
  const Row rest = reduced({target});
  return rest.sum.none() ? std::optional(rest.parts) : std::nullopt;
}

void Toggle(Mark& mark) { mark = mark == Mark::kSame ? Mark::kAdded : Mark::kSame; }
size_t CountMarks(const Roll& roll, Mark mark) { return std::ranges::count(roll.marks, mark); }
size_t CountFaults(const Roll& roll) { return roll.missing + CountMarks(roll, Mark::kDiffers); }

class Caller {
 public:
  explicit Caller(std::span<const HeldEntry> held)
      : held_(held), by_time_(ByTime(held)), by_path_(ByPath(held)) {
    for (const HeldEntry& entry : held) tokens_.push_back(TokenOf(entry));
  }

  // For a folder that has all of the roster's entries, or lacks few and has added few.
  std::optional<Roll> Call(const CheckedRoster& roster) const {
    std::optional<Roll> roll = UnlessRefuted(roster, Correct(roster.cells, {}));
    if (!roll) roll = UnlessRefuted(roster, InGroups(roster.cells, by_path_));
    return roll ? roll : UnlessRefuted(roster, InGroups(roster.cells, by_time_));
  }

  // For one that lacks a few, and has added many since.
  std::optional<Roll> CallWithoutLatest(const CheckedRoster& roster) const {
    for (size_t i = 0; i < std::min(kPausesTried, by_time_.cuts.size()); ++i) {
      const auto latest = std::span(by_time_.order).subspan(by_time_.cuts[i]);
      if (std::optional<Roll> roll = UnlessRefuted(roster, Correct(roster.cells, latest)))
        return roll;
    }
    return std::nullopt;
  }

 private:
  std::optional<Roll> UnlessRefuted(const CheckedRoster& roster, std::optional<Roll> roll) const {
    if (!roll || CountFaults(*roll) > 0) return roll;
    uint32_t check = 0;
    for (size_t i = 0; i < held_.size(); ++i) {
      if (roll->marks[i] == Mark::kSame) check ^= CheckOf(held_[i]);
    }
    return check == roster.check ? roll : std::nullopt;
  }

  Roster RosterOf(std::span<const size_t> entries, size_t cells) const {
    std::vector<uint64_t> tokens;
    for (const size_t entry : entries) tokens.push_back(tokens_[entry]);
    return MakeRoster(tokens, cells);
  }

  // Starts from the guess that just these entries were added.
  std::optional<Roll> Correct(Roster difference, std::span<const size_t> added) const {
    AddTo(difference, MakeRoster(tokens_, difference.size()));
    AddTo(difference, RosterOf(added, difference.size()));
    const Polynomial locator = Locator(difference);
    const size_t degree = locator.size() - 1;
    const std::vector<size_t> roots = RootsAmong(locator, tokens_);
    // Roots that we do not hold are believed only while a cell is left to vouch for them.
    if (roots.size() > degree || (roots.size() < degree && degree >= difference.size())) {
      return std::nullopt;
    }
    Roll roll{std::vector(tokens_.size(), Mark::kSame), degree - roots.size()};
    for (const size_t i : added) roll.marks[i] = Mark::kAdded;
    for (const size_t i : roots) Toggle(roll.marks[i]);
    NameWhatDiffers(locator, roll);
    return roll;
  }

  // An entry that seems added differs, if a missing one has its path.
  void NameWhatDiffers(const Polynomial& locator, Roll& roll) const {
    std::vector<uint64_t> others(size_t{1} << kTokenContentBits);
    uint64_t steps = 0;
    for (size_t i = 0; i < tokens_.size() && roll.missing > 0 && steps < kMostNamingSteps; ++i) {
      if (roll.marks[i] != Mark::kAdded) continue;
      steps += others.size() * locator.size();
      for (size_t j = 0; j < others.size(); ++j) others[j] = tokens_[i] ^ j;
      if (RootsAmong(locator, std::span(others).subspan(1)).empty()) continue;
      roll.marks[i] = Mark::kDiffers;
      --roll.missing;
    }
  }

  std::optional<Roll> InGroups(const Roster& roster, const Lineup& lineup) const {
    const size_t cells = std::min(roster.size(), kCellsForGroups);
    // With bits to spare, there is hardly ever a second answer.
    const size_t count = std::min(lineup.cuts.size(), 32 * cells - 16 - lineup.loners.size());
    std::vector<size_t> cuts(lineup.cuts.begin(), lineup.cuts.begin() + count);
    cuts.insert(cuts.end(), {0, tokens_.size()});
    std::ranges::sort(cuts);
    const auto group = [&](size_t i) {
      return std::span(lineup.order).subspan(cuts[i], cuts[i + 1] - cuts[i]);
    };
    std::vector<CellBits> vectors;
    for (size_t i = 0; i <= count; ++i) vectors.push_back(BitsOf(RosterOf(group(i), cells)));
    for (const size_t& loner : lineup.loners)
      vectors.push_back(BitsOf(RosterOf({&loner, 1}, cells)));
    const std::optional<CellBits> senders = Combination(vectors, BitsOf(roster));
    if (!senders) return std::nullopt;
    Roll roll{std::vector(tokens_.size(), Mark::kSame)};
    for (size_t i = 0; i <= count; ++i) {
      for (const size_t entry : group(i))
        roll.marks[entry] = (*senders)[i] ? Mark::kSame : Mark::kAdded;
    }
    for (size_t i = 0; i < lineup.loners.size(); ++i) {
      if ((*senders)[count + 1 + i]) Toggle(roll.marks[lineup.loners[i]]);
    }
    return roll;
  }

  std::span<const HeldEntry> held_;
  std::vector<uint64_t> tokens_;
  Lineup by_time_;
  Lineup by_path_;
};

// One folder may hold all of another. So the fewest additions win, or what the sender has dropped
// would pass for the receiver's own.
void KeepNearer(std::optional<Roll>& best, std::optional<Roll> roll) {
  const auto distance = [](const Roll& each) {
    return std::pair(CountMarks(each, Mark::kAdded), CountFaults(each));
  };
  if (roll && (!best || distance(*roll) < distance(*best))) best = std::move(roll);
}

std::optional<Roll> NearestRoll(const Fields& fields, std::span<const HeldEntry> held) {
  const Caller caller(held);
  std::optional<Roll> best;
  for (const CheckedRoster& roster : fields.olds) KeepNearer(best, caller.Call(roster));
  if (best && CountFaults(*best) == 0) return best;
  std::optional<Roll> done = caller.Call(fields.new_roster);
  if (done && CountFaults(*done) == 0) KeepNearer(best, std::move(done));
  if (best) return best;
  for (const CheckedRoster& roster : fields.olds)
    KeepNearer(best, caller.CallWithoutLatest(roster));
  return best;
}

}  // namespace
}  // namespace folder

Result<std::optional<Roll>> CallRoll(ByteView summary, std::span<const HeldEntry> held) {
  DOCEX_ASSIGN(const folder::Fields fields, folder::FieldsOf(summary));
  if (fields.olds.empty()) return std::optional<Roll>();
  std::optional<Roll> roll = folder::NearestRoll(fields, held);
  if (!roll) return TooManyChanges();
  return roll;
}

}  // namespace docex
