// Remembers each scan's matches under a digest of all that the scan was given.
#include "core/fast/match/scan_memo.h"

#include <algorithm>

#include "docex/random.h"

namespace docex::fast {
namespace {

uint64_t DigestOf(int level, std::span<const ScanJob> jobs) {
  uint64_t digest = level;
  const auto add = [&digest](auto... values) {
    ((digest = Random(digest).Next() ^ static_cast<uint64_t>(values)), ...);
  };
  for (const ScanJob& job : jobs) {
    add(job.gaps.size(), job.ranges.size());
    for (const Range& range : job.ranges) add(range.begin, range.end);
    for (const Gap& gap : job.gaps) {
      add(gap.blocks.front().index, gap.blocks.size(), gap.left_shift, gap.right_shift);
      for (const Block& block : gap.blocks) add(block.hash);
    }
  }
  return digest;
}

template <typename Visit>
void ForEachBlock(std::span<const ScanJob> jobs, const Visit& visit) {
  for (const ScanJob& job : jobs) {
    for (const Gap& gap : job.gaps) std::ranges::for_each(gap.blocks, visit);
  }
}

}  // namespace

void ScanMemo::Run(int level, std::span<const ScanJob> jobs, const std::function<void()>& scan) {
  const auto [entry, unseen] = matched_.try_emplace(DigestOf(level, jobs));
  std::vector<Block>& matched = entry->second;
  if (unseen) {
    scan();
    ForEachBlock(jobs, [&](const Block& block) {
      if (block.matched()) matched.push_back(block);
    });
    return;
  }
  auto next = matched.begin();
  ForEachBlock(jobs, [&](Block& block) {
    if (next != matched.end() && next->index == block.index) block = *next++;
  });
}

}  // namespace docex::fast
