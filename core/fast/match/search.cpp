#include "core/fast/match/search.h"

#include <algorithm>

#include "core/fast/match/scan.h"

namespace docex::fast {
namespace {

// Scanning is rationed: so many old bytes for each missing block, and so many more for each level.
constexpr uint64_t kScanPerBlock = 16 << 10;
constexpr uint64_t kScanPerLevel = 1 << 20;
// A lone edit leaves one or two blocks. Only a longer gap may be text that moved.
constexpr size_t kLeastFarGap = 3;
constexpr int kDoubtfulBits = 3;

uint64_t Distance(int64_t a, int64_t b) { return a < b ? b - a : a - b; }

// The shift of a gap's i-th block if the shifts changed evenly across the gap.
int64_t ExpectedShift(const Gap& gap, size_t i) {
  const __int128_t change = gap.right_shift - gap.left_shift;
  return gap.left_shift + static_cast<int64_t>(change * (i + 1) / (gap.blocks.size() + 1));
}

}  // namespace

Search::Search(Matching& matching, int margin)
    : matching_(matching),
      grid_(matching.grid()),
      roller_(matching.fingerprint(), grid_.block_size()),
      reach_(uint64_t{1} << std::max(0, matching.fingerprint().bits() - margin - 1)) {}

void Search::RunThrough(Pass last) {
  while (next_pass_ <= static_cast<int>(last)) Run(static_cast<Pass>(next_pass_++));
}

void Search::Run(Pass pass) {
  if (exhausted_) return;
  switch (pass) {
    case Pass::kNeighbours:
      for (const Gap& gap : matching_.Gaps()) TryNeighbours(gap);
      return;
    case Pass::kNear:
      for (const Gap& gap : matching_.Gaps()) TryNear(gap);
      return;
    case Pass::kGap:
    case Pass::kEveryGap:
      return ScanGaps(pass == Pass::kEveryGap);
    case Pass::kFar:
    case Pass::kEverywhere:
      return ScanFar(pass == Pass::kEverywhere);
    case Pass::kDoubtful:
      reach_ <<= kDoubtfulBits;
      return ScanGaps(true);
  }
}

bool Search::TryAt(Block& block, int64_t shift) const {
  const Range range = grid_.Block(block.index);
  const int64_t position = static_cast<int64_t>(range.begin) + shift;
  const ByteView old = matching_.old();
  if (block.matched() || position < 0 || position + range.size() > old.size() ||
      matching_.fingerprint().Hash(old.subspan(position, range.size())) != block.hash) {
    return false;
  }
  block.shift = shift;
  return true;
}

void Search::TryNeighbours(const Gap& gap) const {
  for (size_t i = 0; i < gap.blocks.size() && TryAt(gap.blocks[i], gap.left_shift);) ++i;
  for (size_t i = gap.blocks.size(); i > 0 && TryAt(gap.blocks[i - 1], gap.right_shift);) --i;
}

bool Search::TryAround(Block& block, int64_t shift) {
  const Range range = grid_.Block(block.index);
  if (range.size() < grid_.block_size()) return TryAt(block, shift);
  const auto radius = static_cast<int64_t>(
      std::min(reach_, std::clamp<uint64_t>(grid_.block_size() / 16, 8, 4096)));
  const auto begin = static_cast<int64_t>(range.begin);
  const int64_t low = std::max<int64_t>(0, begin + shift - radius);
  const int64_t high =
      std::min(static_cast<int64_t>(matching_.old().size() - range.size()), begin + shift + radius);
  if (low > high) return false;
  near_hashes_.resize(high - low + 1);
  roller_.Roll(&matching_.old()[low], near_hashes_);
  for (size_t i = 0; i < near_hashes_.size(); ++i) {
    if (near_hashes_[i] != block.hash) continue;
    const int64_t found = low + static_cast<int64_t>(i) - begin;
    if (!block.matched() || Distance(found, shift) < Distance(block.shift, shift)) {
      block.shift = found;
    }
  }
  return block.matched();
}

void Search::TryNear(const Gap& gap) {
  if (gap.blocks.size() < 2) return;
  int64_t shift = gap.left_shift;
  bool following = false;
  for (Block& block : gap.blocks) {
    following = (following && TryAt(block, shift)) || TryAround(block, shift) ||
                (Distance(shift, gap.right_shift) > grid_.block_size() / 16 &&
                 TryAround(block, gap.right_shift));
    if (following) shift = block.shift;
  }
}

// The old bytes between the gap's neighbours. If the neighbours are out of order or too far apart,
// as many bytes as the gap has, next to each.
std::vector<Range> Search::OldRanges(const Gap& gap, uint64_t allowance) const {
  const auto begin = static_cast<int64_t>(grid_.Block(gap.blocks.front().index).begin);
  const auto end = static_cast<int64_t>(grid_.Block(gap.blocks.back().index).end);
  const auto slack = static_cast<int64_t>(std::min(reach_, 2 * grid_.block_size() + 64));
  const auto around = [&](int64_t from, int64_t to) {
    const auto size = static_cast<int64_t>(matching_.old().size());
    return Range{static_cast<uint64_t>(std::clamp<int64_t>(from - slack, 0, size)),
                 static_cast<uint64_t>(std::clamp<int64_t>(to + slack, 0, size))};
  };
  const int64_t from = begin + gap.left_shift;
  const int64_t to = end + gap.right_shift;
  if (from <= to && static_cast<uint64_t>(to - from) <= allowance) return {around(from, to)};
  if (static_cast<uint64_t>(end - begin) > allowance) return {};
  const auto [low, high] = std::minmax(gap.left_shift, gap.right_shift);
  std::vector<Range> ranges;
  Append(ranges, around(begin + low, end + low));
  Append(ranges, around(begin + high, end + high));
  return ranges;
}

void Search::ScanGaps(bool thorough) {
  const std::vector<Gap> gaps = matching_.Gaps();
  // Gaps in order cover the old file once at most. Others must not make the work quadratic.
  uint64_t credit = 2 * matching_.old().size();
  for (const Gap& gap : gaps) {
    if (gap.blocks.size() < 2) continue;
    const uint64_t bytes = gap.blocks.size() * grid_.block_size();
    const uint64_t ration = gap.blocks.size() * kScanPerBlock + kScanPerLevel / gaps.size();
    const std::vector<Range> ranges =
        OldRanges(gap, thorough ? bytes + credit : std::min(ration, bytes + credit));
    credit -= std::min(credit, TotalSize(ranges) - std::min(TotalSize(ranges), 8 * bytes));
    ScanFor({&gap, 1}, ranges);
    if (gaps.size() == 1 && TotalSize(ranges) == matching_.old().size()) {
      exhausted_ = matching_.Fresh().empty();
    }
  }
}

void Search::ScanFar(bool thorough) {
  std::vector<Gap> gaps = matching_.Gaps();
  if (!thorough) {
    std::erase_if(gaps, [](const Gap& gap) { return gap.blocks.size() < kLeastFarGap; });
    uint64_t ration = kScanPerLevel;
    for (const Gap& gap : gaps) ration += gap.blocks.size() * kScanPerBlock;
    if (matching_.old().size() > ration) return;
  }
  const Range everything{0, matching_.old().size()};
  ScanFor(gaps, {&everything, 1});
}

void Search::ScanFor(std::span<const Gap> gaps, std::span<const Range> ranges) {
  if (ranges.empty()) return;
  const int bits = matching_.fingerprint().bits();
  uint64_t count = 0;
  for (const Gap& gap : gaps) count += gap.blocks.size();
  // With too many blocks for the hash, most positions would match one of them by chance.
  const bool singly = count <= (uint64_t{1} << bits) / 64;
  // A short last block has no rolling hash.
  const auto full_blocks = [&](const Gap& gap) {
    const bool cut = grid_.Block(gap.blocks.back().index).size() < grid_.block_size();
    return gap.blocks.size() - (cut ? 1 : 0);
  };
  const auto place = [&](const Block& block) {
    return static_cast<int64_t>(grid_.Block(block.index).begin);
  };

  Targets singles;
  Targets pairs;
  for (const Gap& gap : gaps) {
    for (size_t i = 0, end = full_blocks(gap); i < end; ++i) {
      const Block& block = gap.blocks[i];
      const int64_t expected = place(block) + ExpectedShift(gap, i);
      if (singly) singles.Add(block.hash, expected);
      if (i + 1 < end) pairs.Add(Targets::PairKey(block.hash, gap.blocks[i + 1].hash), expected);
    }
  }
  Scan(matching_.old(), ranges, roller_, grid_.block_size(), singles, pairs);
  const auto single_hits = singles.Results();
  const auto pair_hits = pairs.Results();

  size_t single = 0;
  size_t pair = 0;
  for (const Gap& gap : gaps) {
    int64_t latest = gap.left_shift;
    for (size_t i = 0, end = full_blocks(gap); i < end; ++i, ++single) {
      Block& block = gap.blocks[i];
      const auto within = [&](const std::optional<Targets::Found>& hit, int extra_bits) {
        if (!hit) return false;
        const int64_t shift = static_cast<int64_t>(hit->position) - place(block);
        return std::min({Distance(shift, latest), Distance(shift, ExpectedShift(gap, i)),
                         Distance(shift, gap.right_shift)}) >>
               extra_bits <= reach_;
      };
      std::optional<Targets::Found> hit = i + 1 < end ? pair_hits[pair++] : std::nullopt;
      if (block.matched()) continue;
      // A block that is found all over, such as zeros, says nothing about its partner.
      const auto common = [&](size_t number) { return single_hits[number]->count > reach_; };
      if (!within(hit, bits) || (singly && (common(single) || common(single + 1)))) {
        hit = singly && within(single_hits[single], 0) ? single_hits[single] : std::nullopt;
      }
      if (!hit) continue;
      block.shift = latest = static_cast<int64_t>(hit->position) - place(block);
      for (size_t j = i; j > 0 && TryAt(gap.blocks[j - 1], latest);) --j;
      for (size_t j = i + 1; j < gap.blocks.size() && TryAt(gap.blocks[j], latest);) ++j;
    }
  }
}

}  // namespace docex::fast
