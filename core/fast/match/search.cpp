// The passes, from trying a neighbour's shift to scanning the whole old file, and the rations that
// keep their time linear. The scans themselves are in gap_scan.h.
#include "core/fast/match/search.h"

#include <algorithm>

#include "core/base/parallel.h"
#include "core/fast/match/gap_scan.h"

namespace docex::fast {
namespace {

// Scanning is rationed: so many old bytes for each missing block, and so many more for each level.
constexpr uint64_t kScanPerBlock = 16 << 10;
constexpr uint64_t kScanPerLevel = 1 << 20;
// A lone edit leaves one or two blocks. Only a longer gap may be text that moved.
constexpr size_t kLeastFarGap = 3;
// Trying a block takes about as long as hashing this many more bytes.
constexpr uint64_t kBlockOverhead = 256;
constexpr uint64_t kMaxRadius = 1024;
// Each round narrows the gaps, so that a false hit hides the true one less often.
constexpr int kMonotoneRounds = 3;

}  // namespace

Search::Search(Matching& matching, int margin, ScanMemo* memo)
    : matching_(matching),
      memo_(memo),
      grid_(matching.grid()),
      roller_(matching.fingerprint(), grid_.block_size()),
      reach_(uint64_t{1} << std::max(0, matching.fingerprint().bits() - margin - 1)),
      radius_(std::min(reach_, std::clamp<uint64_t>(grid_.block_size() / 128, 8, kMaxRadius))) {}

void Search::RunThrough(Pass last) {
  while (next_pass_ <= static_cast<int>(last)) Run(static_cast<Pass>(next_pass_));
}

void Search::Run(Pass pass) {
  next_pass_ = static_cast<int>(pass) + 1;
  if (exhausted_ && pass != Pass::kMonotone) return;
  switch (pass) {
    case Pass::kNeighbours:
      return ForEachGap(&Search::TryNeighbours);
    case Pass::kNear:
      return ForEachGap(&Search::TryNear);
    case Pass::kGap:
    case Pass::kEveryGap:
      return ScanGaps(pass);
    case Pass::kFar:
    case Pass::kEverywhere:
      return ScanFar(pass == Pass::kEverywhere);
    case Pass::kMonotone:
      ForgetLoneMatches();
      for (int round = 0; round < (exhausted_ ? 1 : kMonotoneRounds); ++round) ScanGaps(pass);
      return;
  }
}

// A false match misleads the search for the blocks around it, and it stands alone.
void Search::ForgetLoneMatches() {
  const std::span<Block> blocks = matching_.blocks();
  for (size_t i = 0; i < blocks.size(); ++i) {
    const bool joined = (i > 0 && blocks[i - 1].shift == blocks[i].shift) ||
                        (i + 1 < blocks.size() && blocks[i + 1].shift == blocks[i].shift);
    if (!joined) blocks[i].shift = Block::kUnmatched;
  }
  ForEachGap(&Search::TryNeighbours);
}

void Search::ForEachGap(void (Search::*attempt)(const Gap&) const) {
  const std::vector<Gap> gaps = matching_.Gaps();
  uint64_t blocks = 0;
  for (const Gap& gap : gaps) blocks += gap.blocks.size();
  ForEachIndex(gaps.size(), blocks * (grid_.block_size() + kBlockOverhead),
               [&](size_t i) { (this->*attempt)(gaps[i]); });
}

void Search::TryNeighbours(const Gap& gap) const {
  for (size_t i = 0; i < gap.blocks.size() && matching_.TryAt(gap.blocks[i], gap.left_shift);) ++i;
  for (size_t i = gap.blocks.size(); i > 0 && matching_.TryAt(gap.blocks[i - 1], gap.right_shift);)
    --i;
}

bool Search::TryAround(Block& block, int64_t shift) const {
  const Range range = grid_.Block(block.index);
  if (range.size() < grid_.block_size()) return matching_.TryAt(block, shift);
  const auto radius = static_cast<int64_t>(radius_);
  const auto begin = static_cast<int64_t>(range.begin);
  const int64_t low = std::max<int64_t>(0, begin + shift - radius);
  const int64_t high =
      std::min(static_cast<int64_t>(matching_.old().size() - range.size()), begin + shift + radius);
  if (low > high) return false;
  std::array<uint32_t, 2 * kMaxRadius + 1> buffer;
  const std::span<uint32_t> hashes = std::span(buffer).first(high - low + 1);
  roller_.Roll(&matching_.old()[low], hashes);
  for (size_t i = 0; i < hashes.size(); ++i) {
    if (hashes[i] != block.hash) continue;
    const int64_t found = low + static_cast<int64_t>(i) - begin;
    if (!block.matched() || Distance(found, shift) < Distance(block.shift, shift)) {
      block.shift = found;
    }
  }
  return block.matched();
}

void Search::TryNear(const Gap& gap) const {
  if (gap.blocks.size() < 2) return;
  int64_t shift = gap.left_shift;
  bool following = false;
  for (Block& block : gap.blocks) {
    following = (following && matching_.TryAt(block, shift)) || TryAround(block, shift) ||
                (Distance(shift, gap.right_shift) > radius_ && TryAround(block, gap.right_shift));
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

void Search::ScanGaps(Pass pass) {
  const std::vector<Gap> gaps = matching_.Gaps();
  // Gaps in order cover the old file once at most. Others must not make the work quadratic.
  uint64_t credit = 2 * matching_.old().size();
  std::vector<ScanJob> jobs;
  uint64_t total = 0;
  for (size_t i = 0; i < gaps.size(); ++i) {
    const uint64_t blocks = gaps[i].blocks.size();
    if (blocks < 2) continue;
    const uint64_t bytes = blocks * grid_.block_size();
    const uint64_t ration = blocks * kScanPerBlock + kScanPerLevel / gaps.size();
    std::vector<Range> ranges =
        OldRanges(gaps[i], std::min(bytes + credit, pass == Pass::kGap ? ration : UINT64_MAX));
    const uint64_t size = TotalSize(ranges);
    credit -= std::min(credit, size - std::min(size, 8 * bytes));
    total += size;
    if (!ranges.empty()) jobs.push_back({{&gaps[i], 1}, std::move(ranges)});
  }
  RunScans(jobs, pass == Pass::kMonotone);
  if (gaps.size() == 1 && total == matching_.old().size()) exhausted_ = matching_.Fresh().empty();
}

void Search::ScanFar(bool thorough) {
  std::vector<Gap> gaps = matching_.Gaps();
  if (!thorough) {
    std::erase_if(gaps, [](const Gap& gap) { return gap.blocks.size() < kLeastFarGap; });
    uint64_t ration = kScanPerLevel;
    for (const Gap& gap : gaps) ration += gap.blocks.size() * kScanPerBlock;
    if (matching_.old().size() > ration) return;
  }
  const ScanJob everywhere{gaps, {{0, matching_.old().size()}}};
  RunScans({&everywhere, 1}, false);
}

void Search::RunScans(std::span<const ScanJob> jobs, bool monotone) {
  uint64_t total = 0;
  for (const ScanJob& job : jobs) total += TotalSize(job.ranges);
  const auto run = [&] {
    ForEachIndex(jobs.size(), 4 * total, [&](size_t i) {
      const GapScan scan(matching_, roller_, jobs[i].gaps, jobs[i].ranges);
      if (monotone) return scan.AcceptMonotone(static_cast<int64_t>(reach_ / 2));
      scan.AcceptPlausible(reach_);
    });
  };
  // The same jobs give other matches under the monotone rule.
  if (memo_ == nullptr || monotone) return run();
  memo_->Run(grid_.level, jobs, run);
}

}  // namespace docex::fast
