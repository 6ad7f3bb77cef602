#include "tests/fuzz/summaries.h"

#include <zlib.h>

#include "docex/wire.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {
namespace {

constexpr int kChecksumSize = 4;

// Inputs lack the checksum and get the right one here, or hardly any would reach a scheme.
Bytes WithChecksum(ByteView input) {
  Bytes summary(input.begin(), input.end());
  PutFixed(summary, crc32_z(0, input.data(), input.size()), kChecksumSize);
  return summary;
}

Family FamilyOf(Scheme scheme) {
  if (!IsFromPaper(scheme)) return Family::kDefault;
  return scheme == Scheme::kOptimal ? Family::kOptimal : Family::kLevelwise;
}

}  // namespace

std::vector<Bytes> SummarySeeds(const std::vector<SummaryOptions>& ways) {
  std::vector<Bytes> seeds;
  for (const SummaryOptions& options : ways) {
    Bytes& seed = seeds.emplace_back(*Summarize(NewFile(), options));
    seed.resize(seed.size() - kChecksumSize);
  }
  return seeds;
}

void RunSummary(Family family, ByteView input) {
  static_cast<void>(Inspect(input));
  const Bytes summary = WithChecksum(input);
  const Result<SummaryInfo> info = Inspect(summary);
  if (info.ok() && FamilyOf(info->scheme) != family) return;
  Bytes file;
  if (!Apply(OldFile(), summary, SmallDisk(file)).ok()) return;
  Expect(info.ok(), "a summary that applies can be inspected");
  Expect(file.size() == info->file_size && Sha256(file) == info->digest,
         "the file is the one that the summary describes");
}

}  // namespace docex::fuzz
