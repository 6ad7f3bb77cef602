#include "plugin/filter/format/sketch.h"

#include <algorithm>
#include <array>

#include "docex/random.h"

namespace docex {
namespace {

// A byte leaves the hash after 32 steps.
constexpr int kShift = 2;
constexpr size_t kWindow = 64 / kShift;

// SplitMix64's first 256 outputs.
constexpr std::array<uint64_t, 256> kGear = [] {
  std::array<uint64_t, 256> gear{};
  Random random(0);
  for (uint64_t& value : gear) value = random.Next();
  return gear;
}();

}  // namespace

// The least hashes of all windows: an edit changes only the windows that it touches.
Sketch MakeSketch(ByteView file) {
  std::vector<uint64_t> least;
  uint64_t bound = UINT64_MAX;
  uint64_t hash = 0;
  const size_t warm_up = std::min(file.size(), kWindow - 1);
  for (const uint8_t byte : file.first(warm_up)) hash = (hash << kShift) + kGear[byte];
  for (const uint8_t byte : file.subspan(warm_up)) {
    hash = (hash << kShift) + kGear[byte];
    if (hash >= bound) [[likely]] {
      continue;
    }
    const auto place = std::lower_bound(least.begin(), least.end(), hash);
    if (place != least.end() && *place == hash) continue;
    least.insert(place, uint64_t{hash});
    if (least.size() > kSketchSize) least.pop_back();
    if (least.size() == kSketchSize) bound = least.back();
  }
  return {least.begin(), least.end()};
}

double Resemblance(const Sketch& file, const Sketch& other) {
  if (file.empty()) return 0;
  const auto shared = std::ranges::count_if(
      file, [&](uint32_t value) { return std::ranges::find(other, value) != other.end(); });
  return static_cast<double>(shared) / static_cast<double>(file.size());
}

}  // namespace docex
