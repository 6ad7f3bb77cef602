// A snippet is sought as two hashes in a row, which is enough to be believed anywhere in a file.
#include "core/fast/match/probe.h"

#include "core/fast/match/scan.h"
#include "docex/random.h"

namespace docex::fast {
namespace {

constexpr uint64_t kHalf = kSnippetSize / 2;

const Fingerprint& ProbeFingerprint() {
  static const Fingerprint fingerprint(kProbeHashBits, 0);
  return fingerprint;
}

}  // namespace

bool Stalled(const Grid& grid, uint64_t before, uint64_t missing) {
  // Larger blocks are all changed even by sparse edits, and cost little to split.
  return grid.level <= 14 && missing >> grid.level >= 128 && missing >= grid.file_size / 8 &&
         before - std::min(before, missing) < missing / 32;
}

std::vector<uint32_t> MakeProbe(ByteView file, std::span<const Range> holes, size_t count) {
  const uint64_t stride = TotalSize(holes) / count;
  std::vector<uint32_t> probe;
  Random random(0);
  uint64_t passed = 0;
  for (size_t i = 0; i < count; ++i) {
    // Not at even steps, which could meet the same field of every record.
    const uint64_t offset = i * stride + random.Below(stride);
    for (; offset >= passed + holes[0].size(); holes = holes.subspan(1)) passed += holes[0].size();
    const uint64_t position =
        std::min(holes[0].begin + offset - passed, file.size() - kSnippetSize);
    probe.push_back(ProbeFingerprint().Hash(file.subspan(position, kHalf)));
    probe.push_back(ProbeFingerprint().Hash(file.subspan(position + kHalf, kHalf)));
  }
  return probe;
}

size_t CountSnippets(ByteView old, std::span<const uint32_t> probe) {
  std::vector<Targets::Target> pairs;
  for (size_t i = 0; i + 1 < probe.size(); i += 2) {
    // A snippet that repeats itself, such as zeros, would compress to nothing anyway.
    if (probe[i] != probe[i + 1]) pairs.push_back({probe[i], probe[i + 1]});
  }
  const Range everything{0, old.size()};
  const Hits hits = Scan(old, {&everything, 1}, Roller(ProbeFingerprint(), kHalf), {}, pairs);
  return std::ranges::count_if(hits.pairs, [](const auto& hit) { return hit.has_value(); });
}

}  // namespace docex::fast
