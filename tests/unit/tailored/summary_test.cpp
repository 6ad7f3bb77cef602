// Summaries for one old file, through the library's front door.
#include <gtest/gtest.h>

#include "core/tailored/payload.h"
#include "docex/random.h"
#include "tests/support/changes.h"
#include "tests/support/containers.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

using test::Content;
using test::Edit;
using test::Join;
using test::MakeFile;

// The summary, once it is checked to rebuild the file.
Bytes Tailor(ByteView old, const Bytes& file, SummaryOptions options = {}) {
  options.against = {old};
  Bytes summary = *Summarize(file, options);
  EXPECT_TRUE(*Apply(old, summary) == file);
  return summary;
}

tailored::Payload PartsOf(ByteView summary) {
  const Envelope envelope = *OpenEnvelope(summary);
  return *tailored::ReadPayload(envelope.payload, envelope.file_size);
}

Bytes Forge(ByteView summary, const tailored::Payload& payload) {
  Bytes bytes = tailored::WriteStart(payload.outline, payload.parts.size());
  for (const tailored::Part& part : payload.parts) PutBytes(bytes, WritePart(part));
  Envelope envelope = *OpenEnvelope(summary);
  envelope.payload = bytes;
  Bytes forged;
  EXPECT_TRUE(WriteEnvelope(envelope, AppendTo(forged)).ok());
  return forged;
}

TEST(Tailored, EveryEffortServesTypicalChanges) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    const Bytes quick = Tailor(old, file, {.effort = Effort::kQuick, .work = kMaxWork});
    EXPECT_EQ(Inspect(quick)->work, 0U) << name;
    EXPECT_LE(quick.size(), 2 * fair_cost) << name;
    if (fair_cost > 100'000) continue;
    const size_t hashed = Tailor(old, file, {.compatible = Release::k1_1}).size();
    EXPECT_LE(Tailor(old, file).size(), hashed + 4) << name;
    EXPECT_LE(Tailor(old, file, {.effort = Effort::kMax}).size(), hashed + 4) << name;
  }
}

TEST(Tailored, ZstdGoesOnWhereTheWorkEnds) {
  const Bytes old = test::Program(0);
  const Bytes file = test::Program(1);
  const Bytes full = Tailor(old, file);
  const uint64_t needed = Inspect(full)->work;
  const Bytes half = Tailor(old, file, {.work = needed / 2});
  const tailored::Part part = PartsOf(half).parts.at(0);
  EXPECT_TRUE(part.modelled.size > 0 && !part.frame.empty());
  EXPECT_LT(Inspect(half)->work, needed * 6 / 10);
  const Bytes none = Tailor(old, file, {.work = needed / 50});
  EXPECT_EQ(Inspect(none)->work, 0U);
  EXPECT_LT(full.size(), half.size());
  EXPECT_LT(half.size(), none.size());
}

TEST(Tailored, TheModelGivesWayWhereZstdDoesBetter) {
  const Bytes old = MakeFile(Content::kText, 100'000, 1);
  const Bytes file = Edit(old, 2000, 1);
  EXPECT_LE(Tailor(old, file).size(), Tailor(old, file, {.work = 0}).size());
}

TEST(Tailored, CompatibleChoosesTheNewestSchemeThatTheVersionReads) {
  const Bytes text = MakeFile(Content::kText, 60'000, 1);
  const Bytes edited = Edit(text, 3, 1);
  const auto schemes = [&](const SummaryOptions& options) {
    return std::pair(Inspect(Tailor(text, edited, options))->scheme,
                     Inspect(Tailor(test::Gzip(text), test::Gzip(edited), options))->scheme);
  };
  EXPECT_EQ(schemes({}), std::pair(Scheme::kTailored, Scheme::kTailoredInside));
  EXPECT_EQ(schemes({.compatible = Release::k1_1}), std::pair(Scheme::kFast, Scheme::kInside));
  EXPECT_EQ(schemes({.scheme = Scheme::kInside}), std::pair(Scheme::kFast, Scheme::kInside));
  EXPECT_NE(schemes({.scheme = Scheme::kTailored}).second, Scheme::kTailoredInside);
  for (const SummaryOptions& options :
       {SummaryOptions{.compatible = Release::k1_0}, SummaryOptions{.look_inside = false}}) {
    const auto [plain, packed] = schemes(options);
    EXPECT_TRUE(plain == Scheme::kFast && FirstReader(packed) == Release::k1_0);
  }
  EXPECT_EQ(Inspect(*Summarize(edited, {.against = {text, edited}}))->scheme, Scheme::kFast);
  for (const SummaryOptions& impossible :
       {SummaryOptions{.scheme = Scheme::kTailored, .against = {text}, .compatible = Release::k1_1},
        SummaryOptions{.scheme = Scheme::kInside, .edits = 1, .compatible = Release::k1_0},
        SummaryOptions{.scheme = Scheme::kTailored, .edits = 1},
        SummaryOptions{.scheme = Scheme::kTailoredInside, .against = {text, text}}}) {
    EXPECT_EQ(Summarize(edited, impossible).error().fault, Fault::kUsage);
  }
}

TEST(Tailored, AnotherOldFileGivesNoWrongFile) {
  for (const size_t size : {20'000, 600'000}) {
    const Bytes old = MakeFile(Content::kText, size, 1);
    const Bytes file = Edit(old, 3, 1);
    for (const Effort effort : {Effort::kQuick, Effort::kNormal}) {
      const Bytes summary = Tailor(old, file, {.effort = effort});
      for (const Bytes& other :
           {Edit(old, 30, 2), MakeFile(Content::kText, file.size(), 2), Bytes()}) {
        EXPECT_EQ(Apply(other, summary).error().fault, Fault::kTooManyChanges);
      }
      EXPECT_TRUE(*Apply(file, summary) == file);
    }
  }
}

TEST(Tailored, AFileThatIsAllNewGoesWhole) {
  const Bytes summary =
      Tailor(MakeFile(Content::kRandom, 300'000, 1), MakeFile(Content::kRandom, 300'000, 2));
  EXPECT_EQ(Inspect(summary)->scheme, Scheme::kWhole);
}

TEST(Tailored, AFieldThatChangesInEveryRecordCostsLittle) {
  const Bytes old = MakeFile(Content::kRandom, 240'000, 1);
  for (const size_t record : {8, 24}) {
    Bytes file = old;
    for (size_t at = 5; at < file.size(); at += record) ++file[at];
    EXPECT_LT(Tailor(old, file).size(), 200U);
  }
}

TEST(Tailored, ManyChangesComeInSeveralParts) {
  const Bytes old = MakeFile(Content::kRandom, 5 << 20, 1);
  const Bytes summary = Tailor(old, Edit(old, 300, 1));
  EXPECT_EQ(PartsOf(summary).parts.size(), 2U);
  EXPECT_LT(summary.size(), 300U * 8);
}

TEST(Tailored, FindsSmallPiecesThatWereCopiedFromFarAway) {
  const Bytes old = MakeFile(Content::kRandom, 6 << 20, 1);
  Bytes file = old;
  Random random(1);
  for (int i = 0; i < 40; ++i) PutBytes(file, ByteView(old).subspan(random.Below(4 << 20), 8000));
  EXPECT_LT(Tailor(old, file).size(), 40U * 8000 / 10);
}

TEST(Tailored, FindsAShortExcerptOfALargeFile) {
  const Bytes old = MakeFile(Content::kRandom, 4 << 20, 1);
  EXPECT_LT(Tailor(old, Join({ByteView(old).subspan(2'000'000, 60'000)})).size(), 6000U);
}

TEST(Tailored, FindsShortRecordsInANewOrder) {
  constexpr size_t kRecord = 100;
  const Bytes old = MakeFile(Content::kRandom, 20'000 * kRecord, 1);
  Bytes file;
  for (size_t i = 0; i < 20'000; ++i) {
    PutBytes(file, ByteView(old).subspan(i * 7919 % 20'000 * kRecord, kRecord));
  }
  for (const uint64_t work : {0, 1 << 24, 1 << 30}) {
    EXPECT_LT(Tailor(old, file, {.work = work}).size(), file.size() / 10) << work;
  }
}

TEST(SlowTailored, ServesFilesThatNoViewHolds) {
  const Bytes old = MakeFile(Content::kRandom, 80 << 20, 1);
  for (const Effort effort : {Effort::kQuick, Effort::kNormal, Effort::kMax}) {
    const Bytes summary = Tailor(old, Edit(old, 8000, 1), {.effort = effort});
    EXPECT_GT(PartsOf(summary).parts.size(), 4U);
    EXPECT_LT(summary.size(), 8000U * 24);
  }
}

TEST(Tailored, RefusesWhatNoSenderWrites) {
  const Bytes old = MakeFile(Content::kText, 20'000, 1);
  const Bytes summary = Tailor(old, Edit(old, 3, 1));
  const auto refusal = [&](const std::function<void(std::vector<tailored::Part>&)>& change) {
    tailored::Payload payload = PartsOf(summary);
    change(payload.parts);
    return Apply(old, Forge(summary, payload)).error();
  };
  EXPECT_NE(
      refusal([](auto& parts) { parts[0].modelled.work = kMaxWork + 1; }).message.find("work"),
      std::string::npos);
  EXPECT_EQ(refusal([](auto& parts) {
              parts[0].modelled.work = kMaxWork / 2 + 1;
              parts.push_back(parts[0]);
            }).fault,
            Fault::kCorrupt);
  EXPECT_EQ(refusal([](auto& parts) { parts.resize(3, parts[0]); }).fault, Fault::kCorrupt);
  EXPECT_EQ(refusal([](auto& parts) { parts[0].size = tailored::kMaxPart + 1; }).fault,
            Fault::kCorrupt);
  EXPECT_EQ(refusal([](auto& parts) { parts[0].modelled.scale = 10; }).fault, Fault::kCorrupt);
  EXPECT_EQ(refusal([](auto& parts) { parts[0].modelled.work /= 2; }).fault,
            Fault::kTooManyChanges);
  EXPECT_EQ(refusal([](auto& parts) { parts.clear(); }).fault, Fault::kTooManyChanges);
}

}  // namespace
}  // namespace docex
