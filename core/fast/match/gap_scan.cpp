// The rules "Scanning", "Plausible" and "Chain" of docs/formats/matching.md. They are part of the
// format.
#include "core/fast/match/gap_scan.h"

#include <algorithm>

namespace docex::fast {
namespace {

// The shift of a gap's i-th block if the shifts changed evenly across the gap.
int64_t ExpectedShift(const Gap& gap, size_t i) {
  const __int128_t change = gap.right_shift - gap.left_shift;
  return gap.left_shift + static_cast<int64_t>(change * (i + 1) / (gap.blocks.size() + 1));
}

}  // namespace

GapScan::GapScan(const Matching& matching, const Roller& roller, std::span<const Gap> gaps,
                 std::span<const Range> ranges)
    : matching_(matching), gaps_(gaps) {
  uint64_t count = 0;
  for (const Gap& gap : gaps) count += gap.blocks.size();
  // With too many blocks for the hash, many positions would match one of them by chance.
  const bool singly = count <= (uint64_t{1} << matching.fingerprint().bits()) / 256;
  std::vector<Targets::Target> singles;
  std::vector<Targets::Target> pairs;
  singles.reserve(singly ? count : 0);
  pairs.reserve(count);
  for (const Gap& gap : gaps) {
    for (size_t i = 0, end = FullBlocks(gap); i < end; ++i) {
      const Block& block = gap.blocks[i];
      const int64_t expected = Place(block) + ExpectedShift(gap, i);
      if (singly) singles.push_back({block.hash, block.hash, expected});
      if (i + 1 < end) pairs.push_back({block.hash, gap.blocks[i + 1].hash, expected});
    }
  }
  Hits hits = Scan(matching.old(), ranges, roller, singles, pairs);
  singles_ = std::move(hits.singles);
  pairs_ = std::move(hits.pairs);
}

// A short last block has no rolling hash.
size_t GapScan::FullBlocks(const Gap& gap) const {
  const Grid& grid = matching_.grid();
  const bool cut = grid.Block(gap.blocks.back().index).size() < grid.block_size();
  return gap.blocks.size() - (cut ? 1 : 0);
}

int64_t GapScan::Place(const Block& block) const {
  return static_cast<int64_t>(block.index << matching_.grid().level);
}

void GapScan::Accept(const Gap& gap, size_t i, const Targets::Found& hit) const {
  const int64_t shift = static_cast<int64_t>(hit.position) - Place(gap.blocks[i]);
  gap.blocks[i].shift = shift;
  for (size_t j = i; j > 0 && matching_.TryAt(gap.blocks[j - 1], shift);) --j;
  for (size_t j = i + 1; j < gap.blocks.size() && matching_.TryAt(gap.blocks[j], shift);) ++j;
}

void GapScan::AcceptPlausible(uint64_t reach) const {
  // A block that is found all over, such as zeros, says nothing about its partner.
  const auto common = [&](size_t single) {
    return !singles_.empty() && singles_[single].value().count > reach;
  };
  size_t single = 0;
  size_t pair = 0;
  for (const Gap& gap : gaps_) {
    int64_t latest = gap.left_shift;
    for (size_t i = 0, end = FullBlocks(gap); i < end; ++i, ++single) {
      const auto within = [&](const Hit& hit, int extra_bits) {
        if (!hit) return false;
        const int64_t shift = static_cast<int64_t>(hit->position) - Place(gap.blocks[i]);
        const uint64_t distance =
            std::min({Distance(shift, latest), Distance(shift, gap.right_shift),
                      Distance(shift, ExpectedShift(gap, i))});
        return distance >> extra_bits <= reach;
      };
      const Hit both = i + 1 < end ? pairs_[pair++] : std::nullopt;
      if (gap.blocks[i].matched()) continue;
      if (within(both, matching_.fingerprint().bits()) && !common(single) && !common(single + 1)) {
        Accept(gap, i, both.value());
      } else if (!singles_.empty() && within(singles_[single], 0)) {
        Accept(gap, i, singles_[single].value());
      }
      if (gap.blocks[i].matched()) latest = gap.blocks[i].shift;
    }
  }
}

void GapScan::AcceptMonotone(int64_t slack) const {
  if (singles_.empty()) return;
  constexpr size_t kNone = ~size_t{0};
  std::span<const Hit> rest = singles_;
  for (const Gap& gap : gaps_) {
    const std::span<const Hit> hits = rest.first(FullBlocks(gap));
    rest = rest.subspan(hits.size());
    // How far a hit's shift has gone from the gap's left one towards its right one.
    const auto advance = [&](size_t i) {
      const int64_t shift = static_cast<int64_t>(hits[i].value().position) - Place(gap.blocks[i]);
      return gap.left_shift <= gap.right_shift ? shift - gap.left_shift : gap.left_shift - shift;
    };
    const auto span = static_cast<int64_t>(Distance(gap.left_shift, gap.right_shift));
    // Patience sorting: tails[n] is the block that ends a chain of n + 1 with the least advance.
    std::vector<size_t> tails;
    std::vector<size_t> before(hits.size(), kNone);
    for (size_t i = 0; i < hits.size(); ++i) {
      if (!hits[i] || advance(i) < -slack || advance(i) > span + slack) continue;
      const size_t length =
          std::ranges::upper_bound(tails, advance(i), {}, advance) - tails.begin();
      if (length > 0) before[i] = tails[length - 1];
      if (length == tails.size()) tails.emplace_back();
      tails[length] = i;
    }
    for (size_t i = tails.empty() ? kNone : tails.back(); i != kNone; i = before[i]) {
      if (!gap.blocks[i].matched()) Accept(gap, i, hits[i].value());
    }
  }
}

}  // namespace docex::fast
