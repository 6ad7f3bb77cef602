// Summaries: made from a new file alone, they rebuild it from any version that is near enough.
// docs/formats/summaries.md describes the bytes.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "docex/bytes.h"
#include "docex/digest.h"

namespace docex {

// The largest file that a summary can describe: 1 TiB.
inline constexpr uint64_t kMaxFileSize = uint64_t{1} << 40;

// The values are stored in summaries.
enum class Scheme : uint8_t {
  kWhole = 0,  // The file itself, compressed. It needs no old file.
  kFast = 1,   // The default engine.
  // The paper's schemes; see docs/schemes.md.
  kIms = 2,
  kSimple = 3,
  kOptimal = 4,
  kDeterministic = 5,
  // The default engine, run on the file with its deflate streams unpacked; see
  // docs/how-it-works.md.
  kInside = 6,
  // These serve exactly one old file, and code what it lacks given the bytes that it has.
  kTailored = 7,
  kTailoredInside = 8,
};

// The versions of docex that each read more schemes than the one before.
enum class Release : uint8_t { k1_0, k1_1, k1_2, kNewest = k1_2 };

// How much of the receiver's time a tailored summary may take, to save bytes.
enum class Effort : uint8_t {
  kQuick,   // It decodes at zstd's speed.
  kNormal,  // About a second more.
  kMax,     // Up to kMaxWork.
};

// Work is counted in steps of about a nanosecond. No summary may claim more than this.
inline constexpr uint64_t kMaxWork = uint64_t{1} << 36;

std::string_view SchemeName(Scheme scheme);
std::string_view ReleaseName(Release release);
std::string_view EffortName(Effort effort);
// Each error lists the names that there are.
Result<Scheme> ParseScheme(std::string_view name);
Result<Release> ParseRelease(std::string_view name);
Result<Effort> ParseEffort(std::string_view name);

constexpr bool IsFromPaper(Scheme scheme) {
  return scheme >= Scheme::kIms && scheme <= Scheme::kDeterministic;
}
// The oldest version that reads the scheme.
Release FirstReader(Scheme scheme);
// The scheme that a summary's first five bytes name. This version may not know it.
Scheme SchemeOf(ByteView summary_start);

// How far an old file may be from the new one.
struct Tolerance {
  uint64_t edits = 0;  // Changed places; for the paper's schemes, the edit distance in bytes.
  uint64_t bytes = 0;  // New bytes in those places, in all.
};

// Give `edits`, `against`, both of them, or `budget`. With none, the budget is 1% of the file and
// at least 1 KiB. The paper's schemes take only `edits` and `seed`.
struct SummaryOptions {
  // kFast gives a kWhole summary when that is smaller. If sized by `against` alone it also looks
  // inside, and for a single old file it gives a tailored summary. With kInside, edits count in the
  // unpacked file. Both schemes that look inside fall back to their plain form where there is
  // nothing to unpack or to gain, and both tailored ones to kWhole. No other scheme falls back.
  Scheme scheme = Scheme::kFast;
  // Serve any receiver within this many changed places (of each of `against`, if given), with at
  // least 99% probability over the seed.
  std::optional<uint64_t> edits;
  // The new bytes in those places, in all; by default as many as `edits`.
  std::optional<uint64_t> bytes;
  // Make the most tolerant summary of at most this many bytes.
  std::optional<uint64_t> budget;
  // Make the smallest summary that serves each of these, checked by decoding.
  std::vector<ByteView> against;
  // The same input and seed give the same summary; another seed gives an independent retry.
  uint64_t seed = 0;
  Progress progress;
  // False keeps kFast to the schemes of version 1.0, which never look inside.
  bool look_inside = true;
  // Where a large file is unpacked, into a file without a name. By default $TMPDIR, or /tmp.
  std::string temporary_folder;
  // The oldest version that must read the summary.
  Release compatible = Release::kNewest;
  Effort effort = Effort::kNormal;
  // About the most work that the summary may claim, in place of the effort's own limit.
  std::optional<uint64_t> work;
};

struct SummaryInfo {
  Scheme scheme = Scheme::kWhole;
  uint64_t summary_size = 0;
  uint64_t file_size = 0;
  Digest digest{};  // Of the file.
  uint64_t seed = 0;
  // What it was sized for without seeing an old file. A kWhole summary serves everyone.
  std::optional<Tolerance> tolerance;
  // Whether it was sized against old files; `tolerance` then counts from those.
  bool fitted = false;
  // If it looks inside: the size of the unpacked file, in which `tolerance` counts.
  std::optional<uint64_t> content_size;
  // What decoding a tailored summary takes, beside the passes over both files.
  uint64_t work = 0;
  // Whether the file is a folder's stream; see docex/folder.h.
  bool folder = false;
};

// Writes a summary of `file` to `out`, and describes it.
Result<SummaryInfo> Summarize(ByteView file, const SummaryOptions& options, const Sink& out);
Result<Bytes> Summarize(ByteView file, const SummaryOptions& options);

// Writes the summarised file to `out`, rebuilt from `old`. What `out` got is the file only if this
// succeeds, since the digest is checked last: publish nothing before. Fails with kTooManyChanges,
// kCorrupt, kUnknownVersion, the sink's error, or kIo if $TMPDIR has no room to unpack a file.
Status Apply(ByteView old, ByteView summary, const Sink& out, const Progress& progress = {});
// Is told, on the caller's thread and before the output starts, that these bytes of the old file
// probably belong at this position of the new one. It may be wrong, and need not be told anything.
using Forecast = std::function<void(uint64_t, ByteView)>;
// Apply, for a caller that can start writing to a disk while the rest is being decoded.
Status Apply(ByteView old, ByteView summary, const Sink& out, const Progress& progress,
             const Forecast& forecast);
// Any bytes returned match the summary's digest. A small summary can describe a huge file, so one
// over `max_size` is refused with kUsage before any work.
Result<Bytes> Apply(ByteView old, ByteView summary, uint64_t max_size = uint64_t{4} << 30);

// Checks a summary's checksum and describes it.
Result<SummaryInfo> Inspect(ByteView summary);

}  // namespace docex
