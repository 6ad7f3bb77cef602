// A roster names as many stray entries as it has cells. More can be told only if they come in
// groups, as a folder of logs does, or all that a program wrote after it was unpacked: one *bit* of
// the roster settles a whole group. None of this is part of the format.
#include <algorithm>
#include <bitset>
#include <numeric>

#include "core/folder/fields.h"

namespace docex {
namespace folder {
namespace {

using Mark = Roll::Mark;

constexpr size_t kCellsForGroups = 16;
using CellBits = std::bitset<32 * kCellsForGroups>;
// Naming a file that differs tries each content that its token could have had.
constexpr uint64_t kMostNamingSteps = uint64_t{1} << 28;
constexpr size_t kPausesTried = 8;
// An entry at the top is as likely to be added as a folder of this many further down.
constexpr double kWorthOfTop = 8;

// The held entries in some order, and the places where a group is likely to begin, best first.
struct Lineup {
  std::vector<size_t> order;
  std::vector<size_t> cuts;
};

template <typename Score>
Lineup WithCuts(std::vector<size_t> order, const std::vector<Score>& scores) {
  std::vector<size_t> cuts(order.size() - std::min<size_t>(1, order.size()));
  std::iota(cuts.begin(), cuts.end(), 1);
  std::ranges::stable_sort(cuts, std::greater(), [&](size_t cut) { return scores[cut]; });
  return {std::move(order), std::move(cuts)};
}

// It is cut at the longest pauses.
Lineup ByTime(std::span<const HeldEntry> held) {
  std::vector<size_t> order(held.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) { return held[i].modified; });
  std::vector<uint64_t> pauses(held.size());
  for (size_t i = 1; i < held.size(); ++i) {
    pauses[i] = static_cast<uint64_t>(held[order[i]].modified) - held[order[i - 1]].modified;
  }
  return WithCuts(std::move(order), pauses);
}

// It is cut around the largest folders, and between the entries near the top.
Lineup ByPath(std::span<const HeldEntry> held) {
  std::vector<size_t> order(held.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> scores(held.size() + 1);
  std::vector<size_t> open;
  for (size_t i = 0; i <= held.size(); ++i) {
    while (!open.empty() && (i == held.size() || !LiesIn(held[i].path, held[open.back()].path))) {
      for (const size_t cut : {open.back(), open.back() + 1, i}) {
        scores[cut] = std::max(scores[cut], (i - open.back()) / static_cast<double>(open.size()));
      }
      open.pop_back();
    }
    if (open.empty()) scores[i] += kWorthOfTop;
    open.push_back(i);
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
    std::optional<Roll> roll = Checked(roster, Correct(roster.cells, {}));
    if (!roll) roll = Checked(roster, InGroups(roster.cells, by_path_));
    return roll ? roll : Checked(roster, InGroups(roster.cells, by_time_));
  }

  // For one that lacks a few, and has added many since.
  std::optional<Roll> CallWithoutLatest(const CheckedRoster& roster) const {
    for (size_t i = 0; i < std::min(kPausesTried, by_time_.cuts.size()); ++i) {
      const auto latest = std::span(by_time_.order).subspan(by_time_.cuts[i]);
      if (std::optional<Roll> roll = Checked(roster, Correct(roster.cells, latest))) return roll;
    }
    return std::nullopt;
  }

 private:
  std::optional<Roll> Checked(const CheckedRoster& roster, std::optional<Roll> roll) const {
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
    for (const size_t i : roots) {
      roll.marks[i] = roll.marks[i] == Mark::kSame ? Mark::kAdded : Mark::kSame;
    }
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
    const size_t count = std::min(lineup.cuts.size(), 32 * cells - 16);
    std::vector<size_t> cuts(lineup.cuts.begin(), lineup.cuts.begin() + count);
    cuts.insert(cuts.end(), {0, tokens_.size()});
    std::ranges::sort(cuts);
    const auto group = [&](size_t i) {
      return std::span(lineup.order).subspan(cuts[i], cuts[i + 1] - cuts[i]);
    };
    std::vector<CellBits> vectors;
    for (size_t i = 0; i <= count; ++i) vectors.push_back(BitsOf(RosterOf(group(i), cells)));
    const std::optional<CellBits> senders = Combination(vectors, BitsOf(roster));
    if (!senders) return std::nullopt;
    Roll roll{std::vector(tokens_.size(), Mark::kSame)};
    for (size_t i = 0; i <= count; ++i) {
      for (const size_t entry : group(i))
        roll.marks[entry] = (*senders)[i] ? Mark::kSame : Mark::kAdded;
    }
    return roll;
  }

  std::span<const HeldEntry> held_;
  std::vector<uint64_t> tokens_;
  Lineup by_time_;
  Lineup by_path_;
};

// One old folder may hold all of another, so the fewest additions win a tie.
void KeepNearer(std::optional<Roll>& best, std::optional<Roll> roll) {
  const auto distance = [](const Roll& each) {
    return std::pair(CountFaults(each), CountMarks(each, Mark::kAdded));
  };
  if (roll && (!best || distance(*roll) < distance(*best))) best = std::move(roll);
}

std::optional<Roll> NearestRoll(const Fields& fields, std::span<const HeldEntry> held) {
  const Caller caller(held);
  std::optional<Roll> best;
  for (const CheckedRoster& roster : fields.olds) KeepNearer(best, caller.Call(roster));
  if (best && CountFaults(*best) == 0) return best;
  // Only now, or what the new folder has dropped would pass for the receiver's own.
  std::optional<Roll> done = caller.Call(fields.new_roster);
  if (done && CountFaults(*done) == 0) return done;
  if (best) return best;
  for (const CheckedRoster& roster : fields.olds)
    KeepNearer(best, caller.CallWithoutLatest(roster));
  return best;
}

}  // namespace
}  // namespace folder

Result<std::optional<Roll>> CallRoll(ByteView summary, std::span<const HeldEntry> held) {
  DOCEX_ASSIGN(const folder::Fields fields, folder::FieldsOf(summary));
  return fields.olds.empty() ? std::nullopt : folder::NearestRoll(fields, held);
}

}  // namespace docex
