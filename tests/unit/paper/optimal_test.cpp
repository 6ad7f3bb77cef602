// Each mechanism of Algorithm 2 at work. Narrow hashes force the collisions that call on them.
#include "core/paper/optimal.h"

#include <gtest/gtest.h>

#include "tests/support/samples.h"

namespace docex::paper {
namespace {

using test::Content;
using test::MakeFile;

std::vector<int> Depths(const Forest& forest) {
  std::vector<int> depths;
  for (size_t block = 0; block < forest.size(); ++block) {
    depths.push_back(forest.IsMatched(block) ? forest.Depth(block) : -1);
  }
  return depths;
}

TEST(Forest, ACutLeavesOneTreeOfEachSmallerDepth) {
  Forest forest(1);
  forest.Plant({{0, 5}});
  for (const size_t blocks : {2, 4, 8}) forest.Split(blocks);
  forest.Cut(5);
  EXPECT_EQ(Depths(forest), (std::vector{2, 2, 2, 2, 0, -1, 1, 1}));
  forest.Split(15);
  EXPECT_EQ(Depths(forest), (std::vector{3, 3, 3, 3, 3, 3, 3, 3, 1, 1, -1, -1, 2, 2, 2}));
  EXPECT_EQ(forest.Offset(14), 5);
}

// A level of 2,048 hashes, in trees of depth 3, of which some guesses are wrong.
class Witness : public testing::Test {
 protected:
  Witness() {
    Matching roots;
    for (size_t block = 0; block < forest_.size(); ++block) roots.push_back({block, 0});
    forest_.Plant(roots);
    for (const size_t blocks : {512, 1024, 2048}) forest_.Split(blocks);
  }

  bool Repair(const Colouring& colouring, const std::vector<size_t>& wrong) {
    Bytes hashes = truth_;
    for (const size_t block : wrong) hashes[block] ^= 1 + block % 255;
    if (!RepairHashes(forest_, colouring, colouring.Verification(truth_), hashes, repairs_)) {
      return false;
    }
    EXPECT_EQ(hashes, truth_);
    return true;
  }

  Forest forest_{256};
  Bytes truth_ = MakeFile(Content::kRandom, 2048, 1);
  Repairs repairs_;
};

TEST_F(Witness, FindsWrongHashesAmongTheNewestMatchesWithoutSearch) {
  forest_.Plant({{700, 1}, {1500, 1}, {2000, 1}});
  forest_.Cut(1000);
  EXPECT_TRUE(Repair(Colouring({.size = 2048, .edits = 2}, 1), {700, 1000, 2000}));
  EXPECT_EQ(repairs_.wrong_guesses, 2U);
  EXPECT_EQ(repairs_.searched_classes, 0U);
}

TEST_F(Witness, SearchesForAWrongHashInAnOldTree) {
  EXPECT_TRUE(Repair(Colouring({.size = 2048, .edits = 2}, 1), {900}));
  EXPECT_EQ(repairs_.wrong_guesses, 1U);
  EXPECT_EQ(repairs_.searched_classes, 1U);
}

TEST_F(Witness, ColourClassesSplitASearchThatOneClassCannotFinish) {
  const Colouring coloured({.size = 2048, .edits = 64}, 1);
  ASSERT_EQ(coloured.Classes(), 6U);
  std::vector<size_t> one_in_each(coloured.Classes());
  std::vector<size_t> all_in_one;
  for (size_t block = 1900; block < 2048; ++block) {
    one_in_each[coloured.ColourOf(block)] = block;
    if (coloured.ColourOf(block) == 0) all_in_one.push_back(block);
  }
  all_in_one.resize(coloured.Classes());
  EXPECT_FALSE(Repair(coloured, all_in_one));
  EXPECT_TRUE(Repair(coloured, one_in_each));
  EXPECT_EQ(repairs_.searched_classes, coloured.Classes());
}

struct Tally {
  size_t recovered = 0;
  size_t repaired = 0;
  size_t searched = 0;
  size_t retried = 0;
};

Tally RunTrials(Parameters parameters, uint64_t trials) {
  Tally tally;
  for (uint64_t seed = 0; seed < trials; ++seed) {
    parameters.seed = seed;
    const Bytes file = MakeFile(Content::kRandom, parameters.size, seed);
    const auto recovery = RecoverOptimal(test::Edit(file, parameters.edits, seed),
                                         SummarizeOptimal(file, parameters));
    if (!recovery) continue;
    EXPECT_EQ(recovery->file, file) << "seed " << seed;
    ++tally.recovered;
    tally.repaired += recovery->repairs.wrong_guesses > 0 ? 1 : 0;
    tally.searched += recovery->repairs.searched_classes > 0 ? 1 : 0;
    tally.retried += recovery->retries > 0 ? 1 : 0;
  }
  return tally;
}

TEST(Optimal, WitnessesRepairForcedCollisionsInSeveralClasses) {
  const Tally tally = RunTrials({.size = 4096, .edits = 32, .hash_bits = 4}, 50);
  EXPECT_GE(tally.recovered, 49U);
  EXPECT_EQ(tally.repaired, tally.recovered);
  EXPECT_GE(tally.searched, 10U);
}

TEST(Optimal, RetriesRescueRunsThatFailWithFewEdits) {
  const Tally tally = RunTrials({.size = 1024, .edits = 2, .hash_bits = 2}, 100);
  EXPECT_GE(tally.recovered, 98U);
  EXPECT_GE(tally.retried, 3U);
}

TEST(Optimal, GivesNoFileThatFailsTheWholeFileHash) {
  const Bytes file = MakeFile(Content::kRandom, 500, 1);
  Summary summary = SummarizeOptimal(file, {.size = file.size(), .edits = 2});
  ASSERT_TRUE(RecoverOptimal(file, summary));
  summary.rows.back()[0] ^= 1;
  EXPECT_FALSE(RecoverOptimal(file, summary));
}

}  // namespace
}  // namespace docex::paper
