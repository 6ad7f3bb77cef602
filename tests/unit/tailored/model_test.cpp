// The model alone, on arenas that are made by hand.
#include "core/tailored/model/model.h"

#include <gtest/gtest.h>

#include "core/tailored/model/chance.h"
#include "docex/summary.h"
#include "tests/support/changes.h"
#include "tests/support/kernels.h"
#include "tests/support/samples.h"

namespace docex::tailored {
namespace {

using test::Content;
using test::Edit;
using test::MakeFile;

// All of `old` in view, and all of `file` as one hole.
class Pair {
 public:
  Pair(ByteView old, ByteView file)
      : file_(file.begin(), file.end()),
        memory_(test::Join({Bytes(kViewStart), old, file, Bytes(32)})) {
    const auto view_end = static_cast<uint32_t>(kViewStart + old.size());
    const auto size = static_cast<uint32_t>(file.size());
    arena_ = {nullptr, view_end, view_end + size, {{size, kViewStart, view_end, 0}}};
  }

  Modelled<Bytes> Run(int scale = 2, uint64_t budget = kMaxWork) {
    arena_.bytes = memory_.data();
    std::ranges::copy(file_, &memory_[arena_.view_end]);
    return RunModel(arena_, scale, budget);
  }

  // Noise stands where the receiver has nothing yet, so that reading ahead would show.
  bool Replays(const Modelled<Bytes>& made) {
    arena_.bytes = memory_.data();
    std::ranges::copy(MakeFile(Content::kRandom, file_.size() + 32, 9), &memory_[arena_.view_end]);
    return ReplayModel(arena_, {made.size, made.work, made.scale, made.coded, made.raw}) &&
           std::equal(file_.begin(), file_.begin() + made.size, &memory_[arena_.view_end]);
  }

 private:
  Bytes file_;
  Bytes memory_;
  Arena arena_;
};

std::vector<Pair> VariedPairs() {
  std::vector<Pair> pairs;
  for (const Content content : {Content::kRandom, Content::kText, Content::kRepetitive,
                                Content::kPeriodic, Content::kZeros}) {
    const Bytes old = MakeFile(content, 20'000, 1);
    pairs.emplace_back(old, Edit(old, 100, 1));
    pairs.emplace_back(old, test::Join({MakeFile(Content::kText, 900, 2), Edit(old, 3, 1),
                                        MakeFile(Content::kRandom, 3000, 3), old}));
    pairs.emplace_back(ByteView(), ByteView(old).first(3000));
  }
  pairs.emplace_back(test::Program(0), test::Program(1));
  return pairs;
}

TEST(Model, EveryKernelGivesTheSameBytesAndReadsThem) {
  for (Pair& pair : VariedPairs()) {
    const Modelled<Bytes> first = pair.Run();
    test::WithEveryKernel([&] {
      const Modelled<Bytes> made = pair.Run();
      EXPECT_TRUE(made.coded == first.coded && made.raw == first.raw && made.work == first.work);
      EXPECT_TRUE(pair.Replays(first));
    });
  }
}

TEST(Model, CodesEverySmallSizeAtEveryScale) {
  const Bytes text = MakeFile(Content::kText, 700, 1);
  for (size_t size = 1; size < 600; size += 1 + size / 8) {
    Pair pair(ByteView(text).first(size * 7 % 600), Edit(ByteView(text).first(size + 1), 1, size));
    EXPECT_TRUE(pair.Replays(pair.Run(static_cast<int>(size) % (kMaxScale + 1)))) << size;
  }
}

TEST(Model, StopsSoonAfterItsBudget) {
  Pair pair({}, MakeFile(Content::kText, 30'000, 1));
  const Modelled<Bytes> whole = pair.Run();
  const Modelled<Bytes> half = pair.Run(2, whole.work / 2);
  EXPECT_GT(half.size, whole.size / 4);
  EXPECT_LT(half.work, whole.work / 2 + whole.work / 50);
  EXPECT_TRUE(pair.Replays(half));
}

TEST(Model, TakesNoMoreWorkThanIsClaimed) {
  Pair pair({}, MakeFile(Content::kText, 3000, 1));
  Modelled<Bytes> made = pair.Run();
  --made.work;
  EXPECT_FALSE(pair.Replays(made));
}

TEST(Model, PassesNewRandomBytesRaw) {
  const Bytes old = MakeFile(Content::kText, 20'000, 1);
  const Bytes noise = MakeFile(Content::kRandom, 300'000, 2);
  Pair pair(old, test::Join({ByteView(old).first(9000), noise, noise, ByteView(old).last(9000)}));
  const Modelled<Bytes> made = pair.Run();
  EXPECT_LT(made.coded.size() + made.raw.size(), noise.size() + 200);
  EXPECT_LT(made.work, 30 * noise.size());
  EXPECT_TRUE(pair.Replays(made));
}

TEST(Model, LearnsHowAddressesMoved) {
  // A third of its 6,000 calls change, and nothing but their targets tells which.
  EXPECT_LT(Pair(test::Program(0), test::Program(1)).Run().coded.size(), 700U);
}

TEST(Model, NoiseGivesNoFile) {
  for (Pair& pair : VariedPairs()) {
    Modelled<Bytes> made = pair.Run();
    made.coded = MakeFile(Content::kRandom, 2000, made.work);
    EXPECT_FALSE(pair.Replays(made));
  }
}

TEST(Chance, TheTablesUndoEachOther) {
  EXPECT_EQ(ChanceOf(0), kEven);
  EXPECT_EQ(ChanceOf(256), 47910);  // 65536 / (1 + 1/e)
  EXPECT_EQ(ChanceOf(-9999), 1);
  EXPECT_EQ(ChanceOf(9999), 65535);
  for (int i = 1; i < 4096; ++i) EXPECT_NEAR(ChanceOf(kLogitOfChance[i]), 16 * i, 64);
}

}  // namespace
}  // namespace docex::tailored
