// Damaged and forged summaries, of every scheme.
#include <gtest/gtest.h>

#include "core/fast/tables/payload.h"
#include "core/format/envelope.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

// With a good checksum, so that it reaches its scheme.
Bytes Forge(const Envelope& envelope) {
  Bytes summary;
  EXPECT_TRUE(WriteEnvelope(envelope, AppendTo(summary)).ok());
  return summary;
}

class Damage : public testing::TestWithParam<Scheme> {
 protected:
  // The faults that the programs turn into exit codes 3 and 4.
  bool IsRightOrRefused(ByteView summary) const {
    const Result<Bytes> rebuilt = Apply(old_, summary);
    if (rebuilt.ok()) return *rebuilt == file_;
    return rebuilt.error().fault != Fault::kIo && rebuilt.error().fault != Fault::kUsage;
  }

  const Bytes file_ =
      test::MakeFile(test::Content::kRandom, GetParam() == Scheme::kFast ? 4000 : 200, 1);
  const Bytes old_ = test::Edit(file_, 1, 1);
  const Bytes summary_ = *Summarize(file_, {.scheme = GetParam(), .edits = 1});
};

INSTANTIATE_TEST_SUITE_P(, Damage,
                         testing::Values(Scheme::kWhole, Scheme::kFast, Scheme::kIms,
                                         Scheme::kSimple, Scheme::kOptimal, Scheme::kDeterministic),
                         [](const auto& test) { return std::string(SchemeName(test.param)); });

TEST_P(Damage, EveryTruncationAndEveryChangeOfAByteIsNamedAsDamage) {
  ASSERT_EQ(Inspect(summary_)->scheme, GetParam());
  ASSERT_TRUE(Apply(old_, summary_).ok());
  constexpr size_t kVersionByte = 3;
  for (size_t i = 0; i < summary_.size(); ++i) {
    ASSERT_EQ(Apply(old_, ByteView(summary_).first(i)).error().fault, Fault::kCorrupt) << i;
    Bytes changed = summary_;
    while (++changed[i] != summary_[i]) {
      const bool later = i == kVersionByte && changed[i] > summary_[i];
      ASSERT_EQ(Apply(old_, changed).error().fault,
                later ? Fault::kUnknownVersion : Fault::kCorrupt)
          << i;
    }
  }
}

TEST_P(Damage, UnderAGoodChecksumGivesNoWrongFile) {
  const Envelope good = *OpenEnvelope(summary_);
  for (size_t i = 0; i < good.payload.size(); ++i) {
    Envelope forged = good;
    forged.payload = good.payload.first(i);
    EXPECT_EQ(Apply(old_, Forge(forged)).error().fault, Fault::kCorrupt) << "cut at " << i;
    // It takes `optimal` a long search to give up.
    if (GetParam() == Scheme::kOptimal && i % 11 != 0) continue;
    Bytes changed(good.payload.begin(), good.payload.end());
    changed[i] ^= 1 << i % 8;
    forged.payload = changed;
    EXPECT_TRUE(IsRightOrRefused(Forge(forged))) << "changed at " << i;
  }
}

TEST_P(Damage, AClaimedSizeIsNotBelieved) {
  Envelope forged = *OpenEnvelope(summary_);
  for (const uint64_t size : {uint64_t{1} << 31, kMaxFileSize, kMaxFileSize + 1, ~uint64_t{0}}) {
    forged.file_size = size;
    EXPECT_EQ(Apply(old_, Forge(forged), Discard).error().fault, Fault::kCorrupt) << size;
  }
}

TEST(Limits, AClaimedTableIsNotBelieved) {
  for (const uint64_t cells : {fast::kMaxCells, fast::kMaxCells + 1}) {
    fast::Payload payload{.layout = {.tolerance = Tolerance{}, .hash_bits = 32}, .top_hashes = {0}};
    for (auto grid = fast::Grid::Root(kMaxFileSize); grid.level >= 8; grid = grid.Below()) {
      payload.layout.levels.push_back(
          {{grid, fast::Symbols::kHashes, grid.level == 8 ? cells : 0}});
      payload.cells.emplace_back();
    }
    const Bytes forged = Forge({Scheme::kFast, kMaxFileSize, {}, fast::WritePayload(payload)});
    EXPECT_EQ(Inspect(forged).ok(), cells == fast::kMaxCells);
    EXPECT_EQ(Apply({}, forged, Discard).error().fault, Fault::kCorrupt);
  }
}

TEST(Limits, AResultInMemoryHasAMaximumSize) {
  const Bytes zeros(1 << 20);
  const Bytes summary = *Summarize(zeros, {});
  EXPECT_TRUE(Apply({}, summary, zeros.size()).ok());
  EXPECT_EQ(Apply({}, summary, zeros.size() - 1).error().fault, Fault::kUsage);
}

}  // namespace
}  // namespace docex
