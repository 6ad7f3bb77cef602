// A hash may occur millions of times, as that of zeros does. So no list of places is kept: each
// target remembers only the place nearest to where it was expected, and a count.
#include "core/fast/match/targets.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "core/fast/match/grid.h"

namespace docex::fast {

Targets::Targets(std::span<const Target> targets) {
  if (targets.empty()) return;
  sieve_.resize(std::bit_ceil(std::max<size_t>(16, targets.size())));
  shift_ = 32 - std::countr_zero(sieve_.size());
  bucket_starts_.resize(sieve_.size() + 1);
  for (const Target& target : targets) {
    const uint32_t scrambled = Sieve::Scramble(target.first, target.second);
    sieve_[scrambled >> shift_] |= Sieve::Bits(scrambled);
    ++bucket_starts_[scrambled >> shift_];
  }
  std::partial_sum(bucket_starts_.begin(), bucket_starts_.end(), bucket_starts_.begin());
  slots_.resize(targets.size());
  for (auto i = static_cast<uint32_t>(targets.size()); i-- > 0;) {
    const uint32_t bucket = Sieve::Scramble(targets[i].first, targets[i].second) >> shift_;
    slots_[--bucket_starts_[bucket]] = {targets[i], i};
  }
  const auto order = [](const Slot& slot) {
    return std::tie(slot.target.first, slot.target.second, slot.target.expected);
  };
  for (size_t bucket = 0; bucket < sieve_.size(); ++bucket) {
    const std::span members(slots_.begin() + bucket_starts_[bucket],
                            slots_.begin() + bucket_starts_[bucket + 1]);
    if (members.size() > 1) std::ranges::sort(members, {}, order);
  }
}

Targets::Sightings::Sightings(const Targets& targets)
    : targets_(targets), states_(targets.slots_.size()) {}

void Targets::Sightings::Probe(uint64_t position, std::span<const uint32_t> firsts,
                               const uint32_t* seconds) {
  const Sieve sieve{targets_.sieve_.data(), targets_.shift_};
  std::array<uint32_t, 2048> passed;
  for (size_t done = 0; done < firsts.size(); done += passed.size()) {
    const size_t count =
        ActiveKernel().sift(sieve, &firsts[done], seconds + done,
                            std::min(passed.size(), firsts.size() - done), passed.data());
    for (size_t k = 0; k < count; ++k) {
      const size_t i = done + passed[k];
      Record(firsts[i], seconds[i], position + i);
    }
  }
}

void Targets::Sightings::Record(uint32_t first, uint32_t second, uint64_t position) {
  const uint32_t bucket = Sieve::Scramble(first, second) >> targets_.shift_;
  const auto slots = targets_.slots_.begin();
  const size_t group =
      std::ranges::lower_bound(
          slots + targets_.bucket_starts_[bucket], slots + targets_.bucket_starts_[bucket + 1],
          std::pair(first, second), {},
          [](const Slot& slot) { return std::pair(slot.target.first, slot.target.second); }) -
      slots;
  if (!targets_.SameGroup(group, first, second)) return;
  State& state = states_[group];
  const auto here = static_cast<int64_t>(position);
  for (size_t slot = group + state.passed;
       targets_.SameGroup(slot, first, second) && slots[slot].target.expected <= here; ++slot) {
    const int64_t expected = slots[slot].target.expected;
    const bool earlier =
        state.count > 0 && Distance(state.last, expected) <= Distance(here, expected);
    states_[slot].nearest = earlier ? state.last : position;
    ++state.passed;
  }
  state.last = position;
  ++state.count;
}

void Targets::Sightings::Report(std::span<std::optional<Found>> results) const {
  for (size_t slot = 0, group = 0; slot < states_.size(); ++slot) {
    const auto& [target, number] = targets_.slots_[slot];
    if (!targets_.SameGroup(group, target.first, target.second)) group = slot;
    const State& state = states_[group];
    if (state.count == 0) continue;
    Found found{slot - group < state.passed ? states_[slot].nearest : state.last, state.count};
    if (const std::optional<Found>& other = results[number]) {
      found.count += other->count;
      const int64_t expected = target.expected;
      found.position = std::ranges::min(found.position, other->position, {}, [&](uint64_t at) {
        return std::pair(Distance(at, expected), at);
      });
    }
    results[number] = found;
  }
}

}  // namespace docex::fast
