// Chooses how hard to compress and how much context to use, and estimates the result from a sample.
#include "core/fast/literals/literals.h"

#include "core/base/compression.h"
#include "core/format/errors.h"
#include "docex/wire.h"

namespace docex::fast {
namespace {

// A section starts with one of these, or with kFirstRadius + log2 of the context's radius.
constexpr uint8_t kStored = 0;
constexpr uint8_t kNoContext = 1;
constexpr uint8_t kFirstRadius = 2;
constexpr int kMaxRadiusLog = 23;
constexpr uint64_t kMaxContext = uint64_t{16} << 20;

constexpr uint64_t kSampleSize = 2 << 10;
constexpr uint64_t kSamples = 96;

// The bytes within 2^radius_log of a hole that are in no hole.
std::vector<Range> Context(std::span<const Range> holes, uint64_t size, int radius_log) {
  const uint64_t radius = uint64_t{1} << radius_log;
  std::vector<Range> context;
  for (size_t i = 0; i < holes.size(); ++i) {
    const uint64_t before = i == 0 ? 0 : holes[i - 1].end;
    const uint64_t after = i + 1 == holes.size() ? size : holes[i + 1].begin;
    Append(context, {holes[i].begin - std::min(radius, holes[i].begin - before), holes[i].begin});
    Append(context, {holes[i].end, std::min(after, holes[i].end + radius)});
  }
  return context;
}

Bytes Gather(ByteView file, std::span<const Range> ranges) {
  Bytes bytes;
  bytes.reserve(TotalSize(ranges));
  for (const Range& range : ranges) PutBytes(bytes, range.Of(file));
  return bytes;
}

// How hard to try. Time goes with the bytes that zstd sees, context included.
struct Effort {
  int level;
  uint64_t context;
};

Effort EffortFor(uint64_t literals, uint64_t file_size, Pace pace) {
  if (literals <= 2 << 20 && pace == Pace::kHurried) return {6, 1 << 20};
  if (literals <= 256 << 10) return {17, std::clamp<uint64_t>(32 * literals, 32 << 10, 1 << 20)};
  if (literals <= 2 << 20) return {11, 4 << 20};
  // The whole of a small file, or a small part of a large one.
  if (literals <= std::max<uint64_t>(24 << 20, file_size / 16)) return {6, 4 << 20};
  return {3, 0};
}

Status Write(ByteView file, std::span<const Range> holes, Effort effort, const Sink& out) {
  int radius_log = kMaxRadiusLog;
  while (radius_log >= 0 && TotalSize(Context(holes, file.size(), radius_log)) > effort.context) {
    --radius_log;
  }
  const Bytes prefix =
      radius_log < 0 ? Bytes() : Gather(file, Context(holes, file.size(), radius_log));
  const uint8_t mode = prefix.empty() ? kNoContext : kFirstRadius + radius_log;
  DOCEX_TRY(out({&mode, 1}));
  std::vector<ByteView> parts;
  parts.reserve(holes.size());
  for (const Range& hole : holes) parts.push_back(hole.Of(file));
  return Compress(parts, {.level = effort.level, .prefix = prefix}, out);
}

// Evenly spread runs of the holes' bytes.
std::vector<Range> Sample(std::span<const Range> holes) {
  const uint64_t period = std::max(kSampleSize, DivideUp(TotalSize(holes), kSamples));
  std::vector<Range> sample;
  uint64_t passed = 0;
  for (Range hole : holes) {
    while (hole.size() > 0) {
      const uint64_t phase = passed % period;
      const bool inside = phase < kSampleSize;
      const uint64_t size = std::min(hole.size(), (inside ? kSampleSize : period) - phase);
      if (inside) Append(sample, {hole.begin, hole.begin + size});
      hole.begin += size;
      passed += size;
    }
  }
  return sample;
}

}  // namespace

uint64_t EstimateLiterals(ByteView file, std::span<const Range> holes) {
  const uint64_t total = TotalSize(holes);
  if (total == 0) return 0;
  const std::vector<Range> sample = Sample(holes);
  // A sample's context may hold bytes of the holes that it left out, as the real window would.
  Bytes section;
  const Effort effort{3, std::max<uint64_t>(2 * TotalSize(sample), 32 << 10)};
  if (!Write(file, sample, effort, AppendTo(section)).ok()) return total;
  const double ratio = static_cast<double>(section.size()) / TotalSize(sample);
  // Where there is anything to gain, the real effort gains about a fifth more.
  return 1 + static_cast<uint64_t>(total * std::min(1.0, ratio * (0.8 + 0.2 * ratio)));
}

Status WriteLiterals(ByteView file, std::span<const Range> holes, const Sink& out, Pace pace) {
  const uint64_t total = TotalSize(holes);
  if (total == 0) return {};
  const bool dense = EstimateLiterals(file, holes) > total - total / 64;
  const Effort effort = dense ? Effort{3, 0} : EffortFor(total, file.size(), pace);
  if (total > kSamples * kSampleSize) return Write(file, holes, effort, out);
  Bytes section;
  DOCEX_TRY(Write(file, holes, effort, AppendTo(section)));
  if (section.size() <= total) return out(section);
  DOCEX_TRY(out({&kStored, 1}));
  return out(Gather(file, holes));
}

Status ApplyLiterals(const KnownBytes& known, std::span<const Range> holes, uint64_t size,
                     ByteView section, const Sink& out) {
  if (holes.empty()) return known.Copy({0, size}, out);
  if (section.empty() || section[0] > kFirstRadius + kMaxRadiusLog) return TooManyChanges();
  const uint8_t mode = section[0];
  const ByteView data = section.subspan(1);
  Bytes prefix;
  if (mode >= kFirstRadius) {
    const std::vector<Range> context = Context(holes, size, mode - kFirstRadius);
    if (TotalSize(context) > kMaxContext) return TooManyChanges();
    for (const Range& range : context) DOCEX_TRY(known.Copy(range, AppendTo(prefix)));
  }
  const auto fill = [&](const Sink& sink) -> Status {
    if (mode == kStored) return sink(data);
    Status written;
    const Status read = Decompress(data, TotalSize(holes), prefix,
                                   [&](ByteView piece) { return written = sink(piece); });
    return read.ok() || !written.ok() ? written : TooManyChanges();
  };
  return Assemble(known, holes, {0, size}, fill, out);
}

}  // namespace docex::fast
