#include "core/fast/match/scan.h"

#include <algorithm>
#include <memory>
#include <tuple>

namespace docex::fast {
namespace {

// Positions rolled at a time: few enough to stay in the cache, and enough to be worth starting the
// lanes for.
constexpr uint64_t kMinBatch = uint64_t{1} << 15;
constexpr uint64_t kMaxBatch = uint64_t{1} << 20;

uint64_t Scramble(uint64_t key) { return key * 0x9e3779b97f4a7c15; }

// Two bits of one filter word, from bits that do not choose the word.
uint64_t FilterBits(uint64_t scrambled) {
  return uint64_t{1} << ((scrambled >> 32) & 63) | uint64_t{1} << ((scrambled >> 38) & 63);
}

// The hashes of the windows from one position on, a batch at a time.
class HashStream {
 public:
  HashStream(const Roller& roller, const uint8_t* start, size_t batch)
      : roller_(roller), data_(start), hashes_(new uint32_t[batch + 1]) {}

  std::span<const uint32_t> Next(size_t count) {
    if (last_ == 0) {
      roller_.Roll(data_, {&hashes_[1], count});
    } else {
      hashes_[0] = hashes_[last_];
      roller_.Continue(data_ - 1, {&hashes_[0], count + 1});
    }
    data_ += count;
    last_ = count;
    return {&hashes_[1], count};
  }

 private:
  const Roller& roller_;
  const uint8_t* data_;
  std::unique_ptr<uint32_t[]> hashes_;
  size_t last_ = 0;
};

void ScanRange(ByteView old, Range range, const Roller& roller, uint64_t size, Targets& singles,
               Targets& pairs) {
  const uint64_t positions = range.size() - size + 1;
  const uint64_t batch = std::min(positions, std::clamp(8 * size, kMinBatch, kMaxBatch));
  const bool in_pairs = !pairs.empty() && positions > size;
  HashStream stream(roller, &old[range.begin], batch);
  // A pair's first window is `size` behind its second. Small windows are remembered; large ones are
  // rolled a second time, to keep memory small.
  std::vector<uint32_t> recent;
  std::optional<HashStream> behind;
  if (in_pairs && size > batch) behind.emplace(roller, &old[range.begin], batch);
  uint64_t paired = 0;
  for (uint64_t done = 0; done < positions;) {
    const auto hashes = stream.Next(std::min(batch, positions - done));
    if (!singles.empty()) singles.ProbeSingles(range.begin + done, hashes);
    done += hashes.size();
    if (!in_pairs) continue;
    const uint64_t count = done > size ? done - size - paired : 0;
    const uint32_t* seconds = hashes.data() + hashes.size() - count;
    if (behind) {
      if (count > 0) pairs.ProbePairs(range.begin + paired, behind->Next(count), seconds);
    } else {
      const size_t remembered = std::min<size_t>(recent.size(), count);
      pairs.ProbePairs(range.begin + paired, {recent.data(), remembered}, seconds);
      pairs.ProbePairs(range.begin + paired + remembered, hashes.first(count - remembered),
                       seconds + remembered);
      if (done < positions) recent.assign(hashes.end() - size, hashes.end());
    }
    paired += count;
  }
}

}  // namespace

void Targets::Add(uint64_t key, int64_t expected) {
  targets_.push_back({key, expected, static_cast<uint32_t>(targets_.size())});
}

void Targets::Index() {
  if (empty()) return;
  std::ranges::sort(targets_, {}, [](const Target& t) { return std::tie(t.key, t.expected); });
  groups_.resize(std::bit_ceil(targets_.size() + targets_.size() / 2 + 1));
  filter_.resize(std::bit_ceil(std::max<size_t>(16, targets_.size() / 2)));
  filter_shift_ = 64 - std::countr_zero(filter_.size());
  for (uint32_t i = 0; i < targets_.size(); ++i) {
    const uint64_t key = targets_[i].key;
    Group& group = Slot(key);
    if (group.end == 0) group = {key, i, i};
    group.end = i + 1;
    filter_[Scramble(key) >> filter_shift_] |= FilterBits(Scramble(key));
  }
}

Targets::Group& Targets::Slot(uint64_t key) {
  const size_t mask = groups_.size() - 1;
  size_t slot = Scramble(key) >> (64 - std::countr_zero(groups_.size()));
  while (groups_[slot].end != 0 && groups_[slot].key != key) slot = (slot + 1) & mask;
  return groups_[slot];
}

void Targets::Record(uint64_t key, uint64_t position) {
  Group& group = Slot(key);
  if (group.end == 0) return;
  const auto here = static_cast<int64_t>(position);
  for (; group.next < group.end && targets_[group.next].expected <= here; ++group.next) {
    Target& target = targets_[group.next];
    const bool earlier =
        group.last != kNowhere &&
        target.expected - static_cast<int64_t>(group.last) <= here - target.expected;
    target.nearest = earlier ? group.last : position;
  }
  group.last = position;
  ++group.count;
}

template <typename KeyAt>
void Targets::Probe(uint64_t position, size_t count, const KeyAt& key_at) {
  const uint64_t* filter = filter_.data();
  const int shift = filter_shift_;
  for (size_t i = 0; i < count; ++i) {
    const uint64_t key = key_at(i);
    const uint64_t scrambled = Scramble(key);
    const uint64_t word = filter[scrambled >> shift];
    if (((word >> ((scrambled >> 32) & 63)) & (word >> ((scrambled >> 38) & 63)) & 1) != 0)
        [[unlikely]] {
      Record(key, position + i);
    }
  }
}

void Targets::ProbeSingles(uint64_t position, std::span<const uint32_t> hashes) {
  Probe(position, hashes.size(), [hashes](size_t i) { return hashes[i]; });
}

void Targets::ProbePairs(uint64_t position, std::span<const uint32_t> firsts,
                         const uint32_t* seconds) {
  Probe(position, firsts.size(), [=](size_t i) { return PairKey(firsts[i], seconds[i]); });
}

std::vector<std::optional<Targets::Found>> Targets::Results() const {
  std::vector<std::optional<Found>> results(targets_.size());
  for (const Group& group : groups_) {
    if (group.count == 0) continue;
    for (uint32_t i = group.begin; i < group.end; ++i) {
      results[targets_[i].number] = {i < group.next ? targets_[i].nearest : group.last,
                                     group.count};
    }
  }
  return results;
}

void Scan(ByteView old, std::span<const Range> ranges, const Roller& roller, uint64_t size,
          Targets& singles, Targets& pairs) {
  if (singles.empty() && pairs.empty()) return;
  singles.Index();
  pairs.Index();
  for (const Range& range : ranges) {
    if (range.size() >= size) ScanRange(old, range, roller, size, singles, pairs);
  }
}

}  // namespace docex::fast
