#include "core/fast/match/scan_memo.h"

#include <gtest/gtest.h>

namespace docex::fast {
namespace {

// All that a scan is given.
struct Question {
  int level = 6;
  std::vector<Block> blocks = {{4, 0xa}, {5, 0xb}, {6, 0xc}};
  int64_t left_shift = 0;
  int64_t right_shift = 9;
  std::vector<Range> ranges = {{100, 900}};
};

// The blocks' shifts afterwards, where a scan would match the middle block at `found`.
std::vector<int64_t> Ask(ScanMemo& memo, Question question, int64_t found) {
  const Gap gap{question.blocks, question.left_shift, question.right_shift};
  const ScanJob job{{&gap, 1}, question.ranges};
  memo.Run(question.level, {&job, 1}, [&] { question.blocks[1].shift = found; });
  return {question.blocks[0].shift, question.blocks[1].shift, question.blocks[2].shift};
}

TEST(ScanMemo, RepeatsTheMatchesOfTheSameScan) {
  ScanMemo memo;
  const std::vector<int64_t> expected = {Block::kUnmatched, 7, Block::kUnmatched};
  EXPECT_EQ(Ask(memo, {}, 7), expected);
  EXPECT_EQ(Ask(memo, {}, 8), expected);
}

// Or else a sender's check would pass where a receiver, asking otherwise, finds other matches.
TEST(ScanMemo, ScansAgainIfAnythingDiffers) {
  const std::vector<Question> questions = {
      {},
      {.level = 5},
      {.blocks = {{5, 0xa}, {6, 0xb}, {7, 0xc}}},
      {.blocks = {{4, 0xa}, {5, 0xb}, {6, 0xd}}},
      {.blocks = {{4, 0xa}, {5, 0xb}, {6, 0xc}, {7, 0}}},
      {.left_shift = -1},
      {.right_shift = 8},
      {.ranges = {{101, 900}}},
      {.ranges = {{100, 901}}},
      {.ranges = {{100, 900}, {950, 990}}},
  };
  ScanMemo memo;
  for (int64_t i = 0; i < std::ssize(questions); ++i) EXPECT_EQ(Ask(memo, questions[i], i)[1], i);
}

}  // namespace
}  // namespace docex::fast
