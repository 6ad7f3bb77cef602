#include "plugin/link/delivery/samples.h"

#include <set>

#include "docex/wire.h"

namespace docex::link {
namespace {

// Wherever a sample lies in a candidate, one of its windows starts at a multiple of the stride.
constexpr size_t kStride = 16;
constexpr size_t kWindowSize = kSampleSize - kStride;
// A window that more samples share says little, and would make each pass slow.
constexpr size_t kMaxSamplesPerWindow = 64;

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

SampleFinder::SampleFinder(ByteView sample_sets) {
  for (size_t sample = 0; sample < sample_sets.size() / kSampleSize; ++sample) {
    for (size_t shift = 0; shift < kStride; ++shift) {
      const auto window = AsText(sample_sets.subspan(sample * kSampleSize + shift, kWindowSize));
      if (IsRun(window)) continue;
      std::vector<size_t>& samples = windows_[window];
      if (samples.size() < kMaxSamplesPerWindow) samples.push_back(sample);
    }
  }
}

std::map<size_t, int> SampleFinder::CountIn(ByteView candidate) const {
  std::set<const std::vector<size_t>*> windows_found;
  for (size_t start = 0; start + kWindowSize <= candidate.size(); start += kStride) {
    const auto found = windows_.find(AsText(candidate.subspan(start, kWindowSize)));
    if (found != windows_.end()) windows_found.insert(&found->second);
  }
  std::set<size_t> samples_found;
  for (const auto* samples : windows_found) samples_found.insert(samples->begin(), samples->end());
  std::map<size_t, int> counts;
  for (const size_t sample : samples_found) ++counts[sample / kSamplesPerFile];
  return counts;
}

}  // namespace docex::link
