// Summaries: made from a new file alone, they rebuild it from any version that is near enough.
// docs/format.md describes the bytes.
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
  // The default engine, run on the file with its deflate streams unpacked; see docs/inside.md.
  // Release 1 cannot read it.
  kInside = 6,
};

std::string_view SchemeName(Scheme scheme);
// The error lists the names that there are.
Result<Scheme> ParseScheme(std::string_view name);

// How far an old file may be from the new one.
struct Tolerance {
  uint64_t edits = 0;  // Changed places; for the paper's schemes, the edit distance in bytes.
  uint64_t bytes = 0;  // New bytes in those places, in all.
};

// Give `edits`, `against`, both of them, or `budget`. With none, the budget is 1% of the file and
// at least 1 KiB. The paper's schemes take only `edits` and `seed`.
struct SummaryOptions {
  // kFast gives a kWhole summary when that is smaller, or, if sized by `against` alone, a kInside
  // one. With kInside, edits count in the unpacked file; it falls back to the same two where there
  // is nothing to unpack or to gain. No other scheme falls back.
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
  // False keeps kFast from giving a kInside summary.
  bool look_inside = true;
  // Where a large file is unpacked, into a file without a name. By default $TMPDIR, or /tmp.
  std::string temporary_folder;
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
  // For kInside: the size of the unpacked file, in which `tolerance` counts.
  std::optional<uint64_t> content_size;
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
