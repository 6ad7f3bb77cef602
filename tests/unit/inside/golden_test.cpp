// What real encoders wrote must be rebuilt for good. tests/golden/README.md has the rules.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "core/inside/payload.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

const std::filesystem::path kFolder = DOCEX_INSIDE_GOLDENS;

Bytes Read(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

TEST(InsideGolden, EverySummaryOpens) {
  size_t summaries = 0;
  size_t with_old_records = 0;
  for (std::filesystem::path path : std::filesystem::directory_iterator(kFolder)) {
    if (path.extension() != ".dx") continue;
    SCOPED_TRACE(path.filename());
    const Bytes summary = Read(path);
    ASSERT_EQ(Inspect(summary)->scheme, Scheme::kInside);
    const bool has_own = exists(path.replace_extension(".old"));
    const Result<Bytes> file = Apply(Read(has_own ? path : kFolder / "text"), summary);
    EXPECT_TRUE(file.ok()) << file.error().message;
    ++summaries;
    with_old_records += inside::ReadPayload(*OpenEnvelope(summary))->old_records.empty() ? 0 : 1;
  }
  EXPECT_GE(summaries, 27U);
  EXPECT_GE(with_old_records, 1U);
}

// No encoder at hand uses some of the hashes, or the smaller windows.
TEST(InsideGolden, EveryHashGuessesAsItDid) {
  const Bytes file = Read(kFolder / "old-records.old");
  const inside::Expansion expansion = *inside::Expand(file, {});
  LargeBuffer records(100 * inside::MaxOldRecordsSize(expansion), {});
  for (uint32_t hash = 0; hash <= static_cast<uint32_t>(deflate::Hash::kLibdeflate); ++hash) {
    const inside::Prediction prediction{0,
                                        {.hash = static_cast<deflate::Hash>(hash),
                                         .hash_bits = 8 + hash,
                                         .window_bits = 15 - hash % 3,
                                         .whole_window = hash % 2 == 0,
                                         .chain = 6}};
    ASSERT_TRUE(WriteRecords(expansion, {&prediction, 1}, records).ok());
  }
  EXPECT_EQ(ToHex(Sha256(records.view())),
            "6775d6cf049a35f9825959b122a4b0a10957ac7c71f9c7ca3530c796f98e468e");
}

// Long chains are searched by a short cut, which must find what walking them would.
TEST(InsideGolden, LongChainsGuessAsTheyDid) {
  Bytes guesses;
  deflate::Predictor predictor;
  for (uint32_t i = 0; i < 28; ++i) {
    // With so few letters, every chain is longer than the search may go.
    Bytes plain =
        test::MakeFile(i % 4 == 0 ? test::Content::kRepetitive : test::Content::kRandom, 50'000, i);
    for (uint8_t& byte : plain) byte %= 2 + i % 5;
    predictor.Start({.hash = static_cast<deflate::Hash>(i % 7),
                     .hash_bits = 8 + i % 9,
                     .window_bits = 15 - i % 3,
                     .whole_window = i % 2 == 0,
                     .shortest = 3 + i % 4,
                     .chain = 256U << i % 3,
                     .nice = 12 + 9 * i,
                     .lazy = 9 * i},
                    plain, 35'000);
    while (predictor.position() < plain.size()) {
      const deflate::Token token = predictor.Guess();
      PutFixed(guesses, token.length << 16 | token.value, 4);
      predictor.Accept(token);
    }
  }
  EXPECT_EQ(ToHex(Sha256(guesses)),
            "ec91127c341576b15657a99e6ccbde1d5d9f5e95d5d4c1579c0d2d5439b1d8c7");
}

}  // namespace
}  // namespace docex
