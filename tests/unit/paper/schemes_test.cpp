// The paper's four schemes through the public interface.
#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "core/paper/payload.h"
#include "docex/random.h"
#include "tests/support/kernels.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

using test::Content;
using test::MakeFile;
using test::Placement;

Bytes SummaryOf(ByteView file, Scheme scheme, uint64_t edits, uint64_t seed = 0) {
  return *Summarize(file, {.scheme = scheme, .edits = edits, .seed = seed});
}

// The three placements of mixed edits, then all edits of one kind in one run.
Bytes EditInStyle(const Bytes& file, size_t edits, uint64_t style, uint64_t seed) {
  if (style < 3) return test::Edit(file, edits, seed, static_cast<Placement>(style));
  Bytes edited = file;
  const auto run = edited.begin() + Random(seed).Below(file.size() - edits + 1);
  if (style == 3) {
    edited.erase(run, run + edits);
  } else {
    const Bytes added = MakeFile(Content::kRandom, edits, seed);
    edited.insert(run, added.begin(), added.end());
  }
  return edited;
}

class PaperScheme : public testing::TestWithParam<Scheme> {};

INSTANTIATE_TEST_SUITE_P(, PaperScheme,
                         testing::Values(Scheme::kIms, Scheme::kSimple, Scheme::kOptimal,
                                         Scheme::kDeterministic),
                         [](const auto& test) { return std::string(SchemeName(test.param)); });

// Every mix of five contents (periodic among them), five styles of edit and five bounds, with the
// edits made to the old file and to the new one.
TEST_P(PaperScheme, SucceedsInAThousandSeededTrials) {
  constexpr size_t kEdits[] = {1, 2, 5, 12, 32};
  int failures = 0;
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    const size_t edits = kEdits[seed / 25 % 5];
    Bytes file = MakeFile(static_cast<Content>(seed % 5), 2048 + 2 * seed, seed);
    Bytes old = EditInStyle(file, edits, seed / 5 % 5, seed);
    if (seed / 125 % 2 == 1) std::swap(file, old);
    const Result<Bytes> rebuilt = Apply(old, SummaryOf(file, GetParam(), edits, seed));
    if (rebuilt.ok()) {
      ASSERT_EQ(*rebuilt, file) << "seed " << seed;
    } else {
      ASSERT_EQ(rebuilt.error().fault, Fault::kTooManyChanges) << "seed " << seed;
      ++failures;
    }
  }
  RecordProperty("failures", failures);
  EXPECT_LE(failures, GetParam() == Scheme::kDeterministic ? 0 : 10);
}

TEST_P(PaperScheme, ServesEverySmallSize) {
  for (size_t size = 0; size < 200; ++size) {
    const Bytes file = MakeFile(Content::kRandom, size, size);
    const size_t edits = size % 4;
    const Result<Bytes> rebuilt =
        Apply(test::Edit(file, edits, size), SummaryOf(file, GetParam(), edits));
    ASSERT_TRUE(rebuilt.ok() && *rebuilt == file) << "size " << size;
  }
}

TEST_P(PaperScheme, SaysWhenTheOldFileIsTooFar) {
  const Bytes file = MakeFile(Content::kRandom, 5000, 1);
  const Bytes summary = SummaryOf(file, GetParam(), 4);
  Bytes peppered = file;
  for (size_t i = 0; i < file.size(); i += 50) peppered[i] ^= 1;
  for (const Bytes& old : {Bytes(), MakeFile(Content::kRandom, 5000, 2), peppered}) {
    EXPECT_EQ(Apply(old, summary).error().fault, Fault::kTooManyChanges);
  }
}

TEST_P(PaperScheme, DependsOnTheSeedUnlessDeterministic) {
  const Bytes file = MakeFile(Content::kText, 3000, 1);
  EXPECT_EQ(SummaryOf(file, GetParam(), 3, 1), SummaryOf(file, GetParam(), 3, 1));
  EXPECT_EQ(SummaryOf(file, GetParam(), 3, 1) == SummaryOf(file, GetParam(), 3, 2),
            GetParam() == Scheme::kDeterministic);
}

// Summaries are kept for good, so these bytes may change only with a new format.
TEST_P(PaperScheme, KeepsItsFormatUnderEveryKernel) {
  const std::map<Scheme, std::string> digests = {{Scheme::kIms, "ce81aeef992060c5"},
                                                 {Scheme::kSimple, "623c8d1168a13d8f"},
                                                 {Scheme::kOptimal, "0ce055390270834d"},
                                                 {Scheme::kDeterministic, "fd086343b439576f"}};
  const Bytes file = MakeFile(Content::kRandom, 10000, 1);
  test::WithEveryKernel([&] {
    const Bytes payload = paper::MakePayload({GetParam(), file.size()}, file, 20, 1);
    EXPECT_EQ(ToHex(Sha256(payload)).substr(0, 16), digests.at(GetParam()));
  });
}

TEST(PaperSizes, OptimalGrowsAsKLogNOverK) {
  for (const size_t edits : {8, 32, 64}) {
    std::vector<double> ratios;
    for (const size_t kib : {4, 5, 16, 48, 129, 1024}) {
      const Bytes file(kib << 10);
      const double size =
          paper::MakePayload({Scheme::kOptimal, file.size()}, file, edits, 0).size();
      ratios.push_back(size / (edits * std::log2(static_cast<double>(file.size()) / edits)));
    }
    EXPECT_LE(std::ranges::max(ratios), 1.25 * std::ranges::min(ratios)) << edits << " edits";
  }
}

}  // namespace
}  // namespace docex
