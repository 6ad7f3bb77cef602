// Algorithm 1 under collisions, and the seed search that makes it certain.
#include <gtest/gtest.h>

#include "core/paper/levelwise.h"
#include "core/paper/payload.h"
#include "core/paper/seed_search.h"
#include "tests/support/samples.h"
#include "tests/unit/paper/neighbours.h"

namespace docex::paper {
namespace {

using test::Content;
using test::MakeFile;

constexpr LevelCode kCode = LevelCode::kErrorsAndErasures;
const Bytes kLetters = {'a', 'b'};

Summary SummaryOf(ByteView file, size_t edits) {
  const Subject subject{Scheme::kDeterministic, file.size()};
  return ParsePayload(subject, MakePayload(subject, file, edits, 0)).value_or(Summary{});
}

void ExpectEveryNeighbourServed(const Bytes& file, size_t edits) {
  const Summary summary = SummaryOf(file, edits);
  test::ForEachNeighbour(file, edits, kLetters, [&](const Bytes& base) {
    ASSERT_EQ(Recover(Scheme::kDeterministic, base, summary), file) << AsText(base);
  });
}

void ExpectEveryPairServed(size_t size, size_t edits) {
  test::ForEachString(size, kLetters,
                      [&](const Bytes& file) { ExpectEveryNeighbourServed(file, edits); });
}

// Thirteen bytes are the fewest at which a level is coded.
TEST(Deterministic, ServesEveryPairOfTinyFiles) {
  for (size_t size = 0; size <= 13; ++size) ExpectEveryPairServed(size, 1);
}

TEST(SlowDeterministic, ServesEveryPairOfSixteenBytes) { ExpectEveryPairServed(16, 1); }

TEST(Deterministic, ServesEveryNeighbourWithinTwoEdits) {
  for (const Content content : {Content::kRandom, Content::kPeriodic, Content::kZeros}) {
    Bytes file = MakeFile(content, 61, 1);
    for (uint8_t& byte : file) byte = kLetters[byte % 2];
    ExpectEveryNeighbourServed(file, 2);
  }
}

// Changes one byte in each of up to k blocks, so that their hashes on `level` stay as they are.
Bytes CollidingBase(const Bytes& file, const Parameters& parameters, const Level& level) {
  Bytes base = file;
  std::vector<bool> changed(parameters.edits);
  for (size_t place = 0; place < level.block_size; ++place) {
    // The hash is linear, so the hashes of single bits give that of every difference.
    std::vector<Words> hashes(parameters.edits, Words{0});
    for (int bit = 0; bit < 8; ++bit) {
      Bytes difference(file.size());
      for (size_t i = 0; i < hashes.size(); ++i) difference[level.Start(2 * i) + place] = 1 << bit;
      const HashedText text(difference, parameters.seed);
      const LevelHash hash(text, level, parameters);
      for (size_t i = 0; i < hashes.size(); ++i) {
        for (const Word lower : Words(hashes[i])) hashes[i].push_back(lower ^ hash.Of(2 * i, 0));
      }
    }
    for (size_t i = 0; i < hashes.size(); ++i) {
      const auto zero = std::find(hashes[i].begin() + 1, hashes[i].end(), 0);
      if (changed[i] || zero == hashes[i].end()) continue;
      base[level.Start(2 * i) + place] ^= zero - hashes[i].begin();
      changed[i] = true;
    }
  }
  return base;
}

TEST(Deterministic, ServesEditsChosenToCollideUnderItsSeed) {
  for (const Content content : {Content::kRandom, Content::kPeriodic, Content::kZeros}) {
    const Bytes file = MakeFile(content, 2048, 1);
    const Summary summary = SummaryOf(file, 4);
    size_t wrong_guesses = 0;
    for (const Level& level : LevelwiseLevels(summary.parameters)) {
      const auto recovery =
          RecoverLevelwise(CollidingBase(file, summary.parameters, level), summary, kCode)
              .value_or(LevelwiseRecovery{});
      ASSERT_EQ(recovery.file, file) << "level " << level.number;
      wrong_guesses += recovery.wrong_guesses;
    }
    EXPECT_GT(wrong_guesses, 0U);
  }
}

TEST(Deterministic, RejectsSeedsThatHaveABadSelfMatching) {
  int files_with_rejections = 0;
  for (uint64_t i = 0; i < 40; ++i) {
    const Bytes file = MakeFile(Content::kRandom, 512, i);
    const Parameters chosen = SummaryOf(file, 1).parameters;
    EXPECT_FALSE(HasBadSelfMatching(file, chosen));
    const Parameters first{file.size(), 1, DeterministicHashBits(file.size(), 1)};
    EXPECT_EQ(HasBadSelfMatching(file, first), chosen.seed > 0);
    files_with_rejections += chosen.seed > 0 ? 1 : 0;
  }
  EXPECT_GE(files_with_rejections, 5);
}

TEST(Deterministic, ARejectedSeedFailsWhereTheChosenOneDoesNot) {
  const Bytes file = MakeFile(Content::kRandom, 1024, 1);
  const Parameters narrow{.size = file.size(), .edits = 2, .hash_bits = 1};
  const auto count_served = [&](const Parameters& parameters) {
    const Summary summary = SummarizeLevelwise(file, parameters, kCode);
    int served = 0;
    for (uint64_t seed = 0; seed < 50; ++seed) {
      served += Recover(Scheme::kSimple, test::Edit(file, 2, seed), summary) == file ? 1 : 0;
    }
    return served;
  };
  EXPECT_TRUE(HasBadSelfMatching(file, narrow));
  EXPECT_LT(count_served(narrow), 50);
  EXPECT_EQ(count_served(FindGoodSeed(file, narrow)), 50);
}

}  // namespace
}  // namespace docex::paper
