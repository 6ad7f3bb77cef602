// Summaries that look inside, chains of them, and the live exchange that does the same.
#include <gtest/gtest.h>
#include <zlib.h>

#include "core/inside/payload.h"
#include "docex/exchange.h"
#include "docex/inside.h"
#include "tests/support/containers.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

using test::Content;
using test::Edit;
using test::Gzip;
using test::Zip;

Bytes Text(uint64_t seed, size_t size = 60'000) {
  return test::MakeFile(Content::kText, size, seed);
}

std::vector<Bytes> Members(size_t count, size_t size) {
  std::vector<Bytes> members;
  for (size_t i = 0; i < count; ++i) members.push_back(Text(i, size));
  return members;
}

// An encoder that no model imitates.
Bytes ByAStranger(ByteView plain) { return Gzip(plain, {.strategy = Z_RLE, .memory_level = 9}); }

// The summary, once it is checked to rebuild the file.
Bytes SummaryThatApplies(ByteView old, const Bytes& file, const SummaryOptions& options) {
  Bytes summary = *Summarize(file, options);
  EXPECT_TRUE(*Apply(old, summary) == file);
  return summary;
}

Bytes Against(ByteView old, const Bytes& file, Release compatible = Release::kNewest) {
  return SummaryThatApplies(old, file, {.against = {old}, .compatible = compatible});
}

inside::Payload PayloadOf(ByteView summary) { return *inside::ReadPayload(*OpenEnvelope(summary)); }

struct Kind {
  const char* name;
  Bytes (*pack)(const Bytes& plain);
};

class EachKind : public testing::TestWithParam<Kind> {
 protected:
  const Bytes old_ = GetParam().pack(Text(1));
  const Bytes new_ = GetParam().pack(Edit(Text(1), 2, 1));
};

INSTANTIATE_TEST_SUITE_P(
    Inside, EachKind,
    testing::Values(Kind{"gzip", [](const Bytes& plain) { return Gzip(plain); }},
                    Kind{"zip",
                         [](const Bytes& plain) {
                           return Zip({Text(2), plain, {}, Text(2)});
                         }},
                    Kind{"png", [](const Bytes& plain) { return test::Png(plain); }},
                    Kind{"pdf",
                         [](const Bytes& plain) {
                           return test::Pdf({plain, Text(2)});
                         }},
                    Kind{"nested",
                         [](const Bytes& plain) {
                           return Gzip(Zip({plain, Zip({Text(2)})}));
                         }}),
    [](const auto& test) { return test.param.name; });

// The bytes in both directions, once it is checked that they rebuild the file.
template <typename Sender, typename Receiver>
size_t Exchange(ByteView old, const Bytes& file) {
  Sender sender(file);
  Receiver receiver(old);
  size_t total = 0;
  Bytes answer;
  for (std::optional<Bytes> request = receiver.Start(); request;
       request = *receiver.Accept(answer)) {
    answer.clear();
    EXPECT_TRUE(sender.Answer(*request, AppendTo(answer)).ok());
    total += request->size() + answer.size();
  }
  Bytes rebuilt;
  EXPECT_TRUE(receiver.Finish(AppendTo(rebuilt)).ok() && rebuilt == file);
  EXPECT_EQ(receiver.file_size(), file.size());
  return total;
}
constexpr auto kLive = Exchange<InsideSender, InsideReceiver>;
constexpr auto kPlainLive = Exchange<ExchangeSender, ExchangeReceiver>;

TEST_P(EachKind, AnEditCostsLittle) {
  for (const Scheme scheme : {Scheme::kInside, Scheme::kTailoredInside}) {
    const Bytes summary = Against(old_, new_, FirstReader(scheme));
    const SummaryInfo info = *Inspect(summary);
    EXPECT_EQ(info.scheme, scheme);
    EXPECT_TRUE(info.fitted && info.content_size >= Text(1).size());
    EXPECT_LT(summary.size(), scheme == Scheme::kInside ? 700U : 350U);
    EXPECT_TRUE(*Apply(new_, summary) == new_);
    EXPECT_EQ(Apply(Gzip(Text(3)), summary).error().fault, Fault::kTooManyChanges);
    EXPECT_EQ(Apply({}, summary).error().fault, Fault::kTooManyChanges);
  }
  EXPECT_NE(Inspect(*Summarize(new_, {.against = {old_}, .look_inside = false}))->scheme,
            Scheme::kInside);
}

TEST_P(EachKind, ABlindSummaryLooksInsideOnlyWhenAsked) {
  EXPECT_EQ(Inspect(*Summarize(new_, {.edits = 2}))->scheme, Scheme::kFast);
  EXPECT_NE(Inspect(*Summarize(new_, {.edits = 2, .against = {old_}}))->scheme, Scheme::kInside);
  const SummaryInfo info =
      *Inspect(SummaryThatApplies(old_, new_, {.scheme = Scheme::kInside, .edits = 2}));
  EXPECT_EQ(info.scheme, Scheme::kInside);
  EXPECT_EQ(info.tolerance->edits, 2U);
  EXPECT_LE(SummaryThatApplies(old_, new_, {.scheme = Scheme::kInside, .budget = 5000}).size(),
            5000U);
  EXPECT_EQ(Summarize(new_, {.scheme = Scheme::kInside, .budget = 150}).error().fault,
            Fault::kUsage);
}

TEST_P(EachKind, ALiveExchangeCostsLittle) {
  EXPECT_LT(kLive(old_, new_), 1500U);
  EXPECT_LT(kLive(new_, new_), 400U);
}

TEST(Inside, AMemberThatGrowsDoesNotCostTheWholeDirectory) {
  std::vector<Bytes> members = Members(1000, 200);
  const Bytes old_zip = Zip(members);
  const Bytes old_pdf = test::Pdf(members);
  PutBytes(members[3], AsBytes("and a few more words"));
  EXPECT_LT(Against(old_zip, Zip(members)).size(), 600U);
  EXPECT_LT(Against(old_pdf, test::Pdf(members)).size(), 600U);
}

TEST(Inside, ServesSeveralOldFilesHoweverTheyWereCompressed) {
  std::vector<Bytes> members = Members(3, 20'000);
  const Bytes first = Zip(members);
  const Bytes second = Zip(members, {.level = 1});
  members[1] = Edit(members[1], 1, 1);
  const Bytes file = Zip(members);
  const Bytes summary =
      SummaryThatApplies(first, file, {.against = {first, second}, .look_inside = true});
  EXPECT_LT(summary.size(), 800U);
  EXPECT_TRUE(*Apply(second, summary) == file);
  EXPECT_LT(kLive(second, file), 1500U);
}

TEST(Inside, AnOldFileMayBeUnpackedAlready) {
  EXPECT_LT(Against(Text(1), Gzip(Edit(Text(1), 1, 1))).size(), 300U);
}

TEST(Inside, NeverCostsMoreThanThePlainWay) {
  const Bytes noise = test::MakeFile(Content::kRandom, 60'000, 1);
  const Bytes cut = test::Join({ByteView(Gzip(Text(1))).first(9000)});
  const std::pair<Bytes, Bytes> pairs[] = {
      {Gzip(Text(1)), Gzip(noise)}, {Gzip(noise), Gzip(Edit(noise, 3, 1))}, {Gzip(Text(1)), cut},
      {Gzip(Text(1)), Text(1)},     {Gzip(noise), ByAStranger(Text(2))},    {Gzip(Text(1)), {}}};
  for (const auto& [old, file] : pairs) {
    EXPECT_LE(Against(old, file, Release::k1_1).size(), Against(old, file, Release::k1_0).size());
    EXPECT_LE(
        Against(old, file).size(),
        SummaryThatApplies(old, file, {.scheme = Scheme::kTailored, .against = {old}}).size());
    EXPECT_LE(kLive(old, file), kPlainLive(old, file) + 600);
  }
}

TEST(Inside, GivesUpOnStreamsThatAreAllNew) {
  // zstd would beat this level by far, but that is not what looking inside is for.
  Bytes shouted = Text(1);
  for (uint8_t& byte : shouted) byte ^= 0x20;
  EXPECT_EQ(Inspect(Against(Gzip(Text(1)), Gzip(shouted, {.level = 1})))->scheme, Scheme::kWhole);
}

// Its runs of one byte are what zlib's run-length strategy takes, and no model does.
Bytes WithRuns(Bytes text) {
  for (size_t at = 0; at + 20 < text.size(); at += 20 + text[at] % 32) {
    std::fill_n(&text[at], 4 + text[at + 1] % 8, text[at]);
  }
  return text;
}

TEST(Inside, AStrangersCorrectionsAreMatchedWithTheOldOnes) {
  const Bytes plain = WithRuns(Text(1));
  const Bytes old = ByAStranger(plain);
  const Bytes file = ByAStranger(Edit(plain, 1, 1));
  for (const Release release : {Release::k1_1, Release::kNewest}) {
    const Bytes summary = Against(old, file, release);
    EXPECT_EQ(PayloadOf(summary).old_records.size(), 1U);
    EXPECT_GT(PayloadOf(summary).recipe.size, 2000U);
    EXPECT_LT(summary.size(), 800U);
  }
  EXPECT_LT(kLive(old, file), 1500U);
}

void ExpectChainGives(const std::vector<Bytes>& versions, const std::vector<Bytes>& summaries) {
  InsideChain chain(versions.front());
  for (const Bytes& summary : summaries) ASSERT_TRUE(chain.Add(summary).ok());
  Bytes rebuilt;
  ASSERT_TRUE(chain.Finish(AppendTo(rebuilt)).ok());
  EXPECT_TRUE(rebuilt == versions.back());
}

TEST(InsideChain, GivesWhatApplyingOneByOneGives) {
  std::vector<Bytes> members = {Text(1), WithRuns(Text(2)), Text(3)};
  std::vector<Bytes> versions;
  std::vector<Bytes> summaries;
  for (size_t i = 0; i < 8; ++i) {
    members[i % 3] = Edit(members[i % 3], 1, i);
    versions.push_back(Zip({members[0], ByAStranger(members[1]), Zip({members[2], Text(4)})}));
    if (i > 0) summaries.push_back(Against(versions[i - 1], versions[i]));
  }
  ExpectChainGives(versions, summaries);

  InsideChain wrong(versions[2]);
  Status outcome = wrong.Add(summaries[0]);
  if (outcome.ok()) outcome = wrong.Finish(Discard);
  EXPECT_EQ(outcome.error().fault, Fault::kTooManyChanges);
  EXPECT_EQ(wrong.Add(*Summarize(versions[0], {.edits = 1})).error().fault, Fault::kUsage);
}

TEST(Inside, LooksThroughAscii85InLinesOfAnyKind) {
  const std::vector<Bytes> pages = {Text(1, 9001), Text(2, 9002), Bytes(40'000), Text(3, 9003)};
  std::vector<Bytes> edited = pages;
  for (Bytes& page : edited) page = Edit(page, 1, 1);
  for (const auto& [width, end] : {std::pair{0, "\n"}, {64, "\n"}, {75, "\r\n"}, {1, "\n"}}) {
    // Level 0 leaves the zeros as they are, so that the text has its short form for them.
    for (const int level : {0, 6}) {
      const Bytes old = test::TextPdf(pages, width, end, {.level = level});
      const Bytes file = test::TextPdf(edited, width, end, {.level = level});
      EXPECT_EQ(inside::Expand(file, {}, Scheme::kTailoredInside)->streams.size(), pages.size());
      EXPECT_TRUE(inside::Expand(file, {}, Scheme::kInside)->streams.empty());
      EXPECT_LT(Against(old, file).size(), 400U) << width;
    }
  }
}

TEST(Inside, LeavesAscii85ThatItCouldNotWriteAgain) {
  Bytes file = test::TextPdf({Text(1)}, 64);
  file.insert(file.begin() + 1000, '\n');
  EXPECT_TRUE(inside::Expand(file, {}, Scheme::kTailoredInside)->streams.empty());
}

TEST(InsideChain, PassesBetweenSchemesThatUnpackAFileDifferently) {
  std::vector<Bytes> versions;
  std::vector<Bytes> summaries;
  for (size_t i = 0; i < 5; ++i) {
    versions.push_back(Zip({Edit(Text(1), i, 1), test::TextPdf({Text(2, 3000)})}));
    if (i == 0) continue;
    summaries.push_back(
        Against(versions[i - 1], versions[i], i % 2 == 0 ? Release::k1_1 : Release::kNewest));
  }
  ExpectChainGives(versions, summaries);
}

TEST(InsideChain, ACopyGoesItsOwnWay) {
  const auto version = [](uint64_t seed) { return Gzip(Edit(Text(1), 2, seed)); };
  const Bytes root = version(0);
  std::optional<InsideChain> chain(root);
  ASSERT_TRUE(chain->Add(Against(root, version(1))).ok());
  InsideChain copy = *chain;
  ASSERT_TRUE(chain->Add(Against(version(1), version(2))).ok());
  chain.reset();
  Bytes rebuilt;
  ASSERT_TRUE(copy.Add(Against(version(1), version(3))).ok() &&
              copy.Finish(AppendTo(rebuilt)).ok());
  EXPECT_TRUE(rebuilt == version(3));
}

Bytes Forge(ByteView summary, const inside::Payload& payload) {
  Envelope envelope = *OpenEnvelope(summary);
  const Bytes bytes = WritePayload(payload);
  envelope.payload = bytes;
  Bytes forged;
  EXPECT_TRUE(WriteEnvelope(envelope, AppendTo(forged)).ok());
  return forged;
}

TEST(InsideChain, CompressesAVersionWhoseRecordsAreWantedForAnotherModel) {
  const std::vector<Bytes> versions = {Gzip(Text(1)), Gzip(Edit(Text(1), 1, 1)),
                                       Gzip(Edit(Text(1), 3, 2))};
  const Bytes second = Against(versions[1], versions[2]);
  inside::Payload payload = PayloadOf(second);
  payload.old_records = {{0, deflate::Model{.chain = 1}}};
  ExpectChainGives(versions, {Against(versions[0], versions[1]), Forge(second, payload)});
}

TEST(Inside, RefusesAClaimPastTheLimits) {
  const Bytes old = Gzip(Text(1));
  const Bytes file = Gzip(Edit(Text(1), 1, 1));
  const Bytes summary = Against(old, file);
  inside::Payload payload = PayloadOf(summary);
  payload.content.size = inside::MaxContentSize(file.size()) + 1;
  EXPECT_EQ(Apply(old, Forge(summary, payload)).error().fault, Fault::kCorrupt);
  payload = PayloadOf(summary);
  payload.recipe.size = inside::MaxRecipeSize(file.size()) + 1;
  EXPECT_EQ(Inspect(Forge(summary, payload)).error().fault, Fault::kCorrupt);
}

}  // namespace
}  // namespace docex
