// Reading deflate streams, and writing them again bit for bit.
#include <gtest/gtest.h>
#include <zlib.h>

#include "docex/random.h"
#include "tests/support/containers.h"
#include "tests/support/round_trip.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

using test::Content;
using test::Deflation;
using test::MakeFile;

Bytes AsGzip(ByteView stream) {
  return test::Join({AsBytes({"\x1f\x8b\x08\0\0\0\0\0\0\3", 10}), stream});
}

size_t StreamsIn(ByteView file) { return inside::Expand(file, {})->streams.size(); }

// Text, noise that zlib stores, and runs whose codes are of very unequal length.
Bytes Mixture(size_t size) {
  return test::Join({MakeFile(Content::kText, size, 1), MakeFile(Content::kRandom, size / 2, 2),
                     MakeFile(Content::kRepetitive, size / 2, 3)});
}

TEST(Deflate, PredictsEveryLevelOfZlib) {
  const Bytes plain = MakeFile(Content::kText, 150'000, 1);
  for (int level = 0; level <= 9; ++level) {
    const Result<uint64_t> recipe = test::RoundTrip(test::Gzip(plain, {level}));
    ASSERT_TRUE(recipe.ok()) << "level " << level;
    EXPECT_GT(*recipe, 0U);
    EXPECT_LT(*recipe, 64U) << "level " << level;
  }
}

TEST(Deflate, RestoresEveryStrategyAndWindow) {
  const Bytes plain = Mixture(40'000);
  for (const Deflation& how : std::vector<Deflation>{{6, Z_FILTERED},
                                                     {6, Z_HUFFMAN_ONLY},
                                                     {6, Z_RLE},
                                                     {6, Z_FIXED},
                                                     {.window_bits = 9},
                                                     {.window_bits = 12, .memory_level = 1},
                                                     {.level = 9, .memory_level = 9},
                                                     {.flush_every = 1000},
                                                     {.level = 1, .flush_every = 7}}) {
    const Bytes file = test::Zlib(plain, how);
    EXPECT_EQ(StreamsIn(file), 1U);
    EXPECT_TRUE(test::RoundTrip(file).ok()) << how.strategy << " " << how.flush_every;
  }
}

TEST(Deflate, PredictsAcrossSegments) {
  const Bytes plain = MakeFile(Content::kText, 5 * deflate::kSegmentSize / 2, 1);
  // At level 1 the chains depend on the tokens, so the predictor has to be carried over.
  for (const int level : {1, 4}) {
    const Bytes file = test::Gzip(plain, {level});
    EXPECT_EQ(inside::Expand(file, {})->streams.at(0).original->cuts.size(), 2U);
    EXPECT_LT(*test::RoundTrip(file), 200U) << "level " << level;
  }
}

TEST(Deflate, AnyModelRestoresAnyStream) {
  const Bytes file = test::Gzip(Mixture(8000));
  Random random(1);
  const auto between = [&](uint32_t least, uint32_t most) {
    return static_cast<uint32_t>(least + random.Below(most - least + 1));
  };
  for (int trial = 0; trial < 100; ++trial) {
    const bool sequential = trial % 2 == 0;
    const deflate::Model model{static_cast<deflate::Hash>(trial % 7),
                               between(8, 17),
                               between(9, 15),
                               trial % 3 == 0,
                               between(3, 8),
                               between(0, 8),
                               between(0, 300),
                               between(3, 258),
                               between(3, 258),
                               sequential ? 0 : between(0, 258),
                               sequential ? between(0, 20) : deflate::kMaxMatch};
    ASSERT_TRUE(test::RoundTrip(file, model).ok()) << "trial " << trial;
  }
}

TEST(Deflate, PredictsCodesThatZlibHadToShorten) {
  // Fibonacci's numbers make the deepest Huffman tree that so many literals can.
  Bytes plain;
  for (size_t symbol = 0, count = 1, next = 2; symbol < 20; ++symbol) {
    plain.insert(plain.end(), count, symbol);
    count = std::exchange(next, count + next);
  }
  const Bytes file = test::Gzip(plain, {.strategy = Z_HUFFMAN_ONLY, .memory_level = 9});
  EXPECT_LT(*test::RoundTrip(file, deflate::Model{.chain = 0}), 24U);
}

TEST(Deflate, ADamagedStreamIsRestoredOrLeftAlone) {
  const Bytes file = test::Gzip(Mixture(300), {.flush_every = 250});
  size_t still_streams = 0;
  for (size_t bit = 0; bit < 8 * file.size(); ++bit) {
    Bytes damaged = file;
    damaged[bit / 8] ^= 1 << bit % 8;
    const Result<uint64_t> recipe = test::RoundTrip(damaged, deflate::Model());
    ASSERT_TRUE(recipe.ok()) << "bit " << bit;
    still_streams += *recipe > 0 ? 1 : 0;
  }
  EXPECT_GT(still_streams, file.size());
  for (size_t size = 0; size < file.size() - 8; ++size) {
    ASSERT_EQ(StreamsIn(ByteView(file).first(size)), 0U) << size;
  }
}

TEST(Deflate, TheOddSpellingOfTheLongestMatchIsNoStream) {
  for (const uint32_t extra : {30, 31}) {
    BitWriter bits;
    const auto put = [&](size_t wanted) {
      deflate::ForEachCode(deflate::kFixedLengths.literals, [&](size_t i, uint32_t code, int size) {
        if (i == wanted) bits.Put(code, size);
      });
    };
    bits.Put(3, 3);  // The final block, with the fixed code.
    for (int i = 0; i < 20; ++i) put('a');
    put(284);  // 227 plus five bits.
    bits.Put(extra, 5);
    bits.Put(0, 5);
    put(deflate::kEndOfBlock);
    EXPECT_EQ(StreamsIn(AsGzip(bits.bytes())), extra == 31 ? 0U : 1U);
  }
}

}  // namespace
}  // namespace docex
