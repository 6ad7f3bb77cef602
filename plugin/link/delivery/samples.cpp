#include "plugin/link/delivery/samples.h"

#include <bit>
#include <set>
#include <utility>

#include "docex/inside.h"
#include "docex/wire.h"

namespace docex::link {
namespace {

// Wherever a sample lies in a candidate, one of its windows starts at a multiple of the stride.
constexpr size_t kStride = 16;
constexpr size_t kWindowSize = kSampleSize - kStride;
// A window that more samples share says little, and would make each pass slow.
constexpr size_t kMaxSamplesPerWindow = 64;
// Only samples that were chosen to collide need more, and they would take quadratic time.
constexpr size_t kMaxProbes = 32;

size_t SampleOf(uint32_t window) { return (window - 1) / kStride; }

// A run of one byte is found in unrelated files too.
bool IsRun(std::string_view text) { return text.find_first_not_of(text[0]) == std::string::npos; }

}  // namespace

void PutSamples(Bytes& out, ByteView file) {
  const size_t part_size = file.size() / kSamplesPerFile;
  for (int i = 0; i < kSamplesPerFile; ++i) {
    // The middle of each part, because unrelated files of one format share their headers.
    ByteView rest = file.subspan(i * part_size, part_size).subspan((part_size - kSampleSize) / 2);
    while (rest.size() >= 2 * kSampleSize && IsRun(AsText(rest.first(kWindowSize)))) {
      rest = rest.subspan(kSampleSize);
    }
    PutBytes(out, rest.first(kSampleSize));
  }
}

void WithSampledBytes(ByteView file, bool look_inside, const std::function<void(ByteView)>& use) {
  if (!look_inside) return use(file);
  WithContent(file,
              [&](ByteView content) { use(content.size() < kSampleSetSize ? file : content); });
}

SampleFinder::SampleFinder(ByteView sample_sets)
    : sample_sets_(sample_sets), next_(sample_sets.size() / kSampleSize * kStride + 1) {
  slots_.resize(std::bit_ceil(3 * next_.size()));
  std::vector<uint8_t> lengths(slots_.size());
  for (uint32_t window = 1; window < next_.size(); ++window) {
    if (IsRun(Window(window))) continue;
    const std::optional<size_t> slot = Find(Window(window));
    if (!slot || lengths[*slot] == kMaxSamplesPerWindow) continue;
    ++lengths[*slot];
    next_[window] = std::exchange(slots_[*slot], window);
  }
}

std::string_view SampleFinder::Window(uint32_t window) const {
  const size_t start = SampleOf(window) * kSampleSize + (window - 1) % kStride;
  return AsText(sample_sets_.subspan(start, kWindowSize));
}

std::optional<size_t> SampleFinder::Find(std::string_view text) const {
  const size_t hash = std::hash<std::string_view>()(text);
  for (size_t probe = 0; probe < kMaxProbes; ++probe) {
    const size_t slot = (hash + probe) & (slots_.size() - 1);
    if (slots_[slot] == 0 || Window(slots_[slot]) == text) return slot;
  }
  return std::nullopt;
}

std::map<size_t, int> SampleFinder::CountIn(ByteView candidate) const {
  std::set<uint32_t> lists_found;
  for (size_t start = 0; start + kWindowSize <= candidate.size(); start += kStride) {
    const std::optional<size_t> slot = Find(AsText(candidate.subspan(start, kWindowSize)));
    if (slot && slots_[*slot] != 0) lists_found.insert(slots_[*slot]);
  }
  std::set<size_t> samples_found;
  for (uint32_t window : lists_found) {
    for (; window != 0; window = next_[window]) samples_found.insert(SampleOf(window));
  }
  std::map<size_t, int> counts;
  for (const size_t sample : samples_found) ++counts[sample / kSamplesPerFile];
  return counts;
}

}  // namespace docex::link
