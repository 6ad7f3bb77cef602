// The parts that the schemes share, each against its definition.
#include <gtest/gtest.h>

#include <numeric>

#include "core/paper/matching.h"
#include "core/paper/reed_solomon.h"
#include "docex/random.h"
#include "tests/support/samples.h"

namespace docex::paper {
namespace {

Words RandomWords(size_t count, int bits, Random& random) {
  Words words(count);
  for (Word& word : words) word = random.Next() & LowBits(bits);
  return words;
}

TEST(Field, KernelsAgreeAtEveryWidth) {
  Random random(1);
  for (int bits = Field::kMinBits; bits <= Field::kMaxBits; ++bits) {
    const Field portable(bits, FieldKernels().front());
    for (const FieldKernel& kernel : FieldKernels()) {
      Words values = RandomWords(50, bits, random);
      Words factors = RandomWords(50, bits, random);
      values[0] = factors[0] = LowBits(bits);
      Words products;
      Word sum = 0;
      for (size_t i = 0; i < values.size(); ++i) {
        sum ^= products.emplace_back(portable.Multiply(values[i], factors[i]));
        ASSERT_EQ(Field(bits, kernel).Multiply(values[i], factors[i]), products[i]) << kernel.name;
      }
      EXPECT_EQ(Field(bits, kernel).MultiplyEach(values, factors), sum) << kernel.name;
      EXPECT_EQ(values, products) << kernel.name;
    }
  }
}

// A modulus with a factor of degree d would share it with t^(2^d) + t.
TEST(Field, EveryModulusIsIrreducible) {
  for (int bits = Field::kMinBits; bits <= Field::kMaxBits; ++bits) {
    const Field field(bits);
    for (int degree = 1; degree <= bits / 2; ++degree) {
      const Word value = field.Power(2, Word{1} << degree) ^ 2;
      ASSERT_EQ(field.Multiply(value, field.Inverse(value)), 1U) << bits << " bits";
    }
  }
}

TEST(ReedSolomon, CorrectsExactlyWhatItsDistanceAllows) {
  constexpr size_t kChecks = 12;
  Random random(2);
  for (const auto& [bits, count] : {std::pair{8, 255}, {21, 2500}, {64, 30}}) {
    const Field field(bits);
    const Words symbols = RandomWords(count, bits, random);
    const Words checks = CheckSymbols(field, symbols, kChecks);
    std::vector<size_t> places(count);
    std::iota(places.begin(), places.end(), 0);
    for (size_t erasures = 0; erasures <= kChecks + 1; ++erasures) {
      for (size_t errors = 0; errors <= kChecks / 2 + 1; ++errors) {
        Words guess = symbols;
        for (size_t i = 0; i < erasures + errors; ++i) {
          std::swap(places[i], places[i + random.Below(count - i)]);
          guess[places[i]] ^= 1 + random.Below(LowBits(bits));
        }
        const auto wrong = Correct(field, guess, std::span(places).first(erasures), checks);
        ASSERT_EQ(wrong == errors && guess == symbols, 2 * errors + erasures <= kChecks)
            << bits << " bits, " << erasures << " erasures, " << errors << " errors";
      }
    }
  }
}

TEST(Hash, IsTheInnerProductWithTheTable) {
  const Parameters parameters{.size = 100, .hash_bits = 13, .seed = 7};
  const Level level{.number = 3, .block_size = 16, .file_size = 100, .is_last = false};
  const Bytes text = test::MakeFile(test::Content::kRandom, 103, 1);
  const HashedText hashed(text, parameters.seed);
  const LevelHash hash(hashed, level, parameters);
  const Field field(64);
  Random random(parameters.seed);
  const Word x = random.Next();
  const Word y = random.Next() | 1;
  for (size_t block = 0; block < level.Count(); ++block) {
    Word expected = 0;
    for (size_t bit = 0; bit < 8 * level.Length(block); ++bit) {
      const size_t position = 8 * level.Start(block) + bit;
      if ((text[position / 8 + 3] >> (bit % 8) & 1) == 0) continue;
      expected ^= field.Multiply(y, field.Power(x, level.number * kTableWidth + position));
    }
    EXPECT_EQ(hash.Of(block, 3), expected & LowBits(13)) << "block " << block;
  }
}

TEST(Hash, CollidesAsOftenAsItsWidthSays) {
  const Bytes text = {0, 0, 0, 0, 0, 0, 0, 0, 1};
  int collisions = 0;
  for (uint64_t seed = 0; seed < 4000; ++seed) {
    const HashedText hashed(text, seed);
    const LevelHash hash(hashed, {0, 8, 8, false}, {.size = 8, .hash_bits = 4, .seed = seed});
    collisions += hash.Of(0, 0) == hash.Of(0, 1) ? 1 : 0;
  }
  EXPECT_NEAR(collisions, 250, 60);
}

// A small matching problem in which a third of all matches are allowed.
struct Puzzle {
  Random random;
  uint64_t key = random.Next();
  ptrdiff_t k = 1 + random.Below(7);
  Level level{0, 2 + random.Below(3), 8 + random.Below(7), false};
  size_t size = level.file_size - k + random.Below(2 * k + 1);

  Target target() const {
    return {size, [this](const Match& match) {
              return Mix(key + 64 * match.block + match.offset) % 3 == 0;
            }};
  }

  // The insertions and deletions that explain a matching, as the paper counts them.
  size_t Cost(const Matching& matching) const {
    ptrdiff_t offset = 0;
    size_t cost = 0;
    for (const Match& match : matching) {
      cost += std::abs(match.offset - offset);
      offset = match.offset;
    }
    return cost + std::abs(static_cast<ptrdiff_t>(size - level.file_size) - offset);
  }

  // Every monotone, disjoint matching of `blocks` whose offsets are within k.
  std::vector<Matching> AllMatchings(std::span<const size_t> blocks) const {
    std::vector<Matching> all(1);
    for (const size_t block : blocks) {
      for (size_t i = 0, known = all.size(); i < known; ++i) {
        for (ptrdiff_t offset = -k; offset <= k; ++offset) {
          if (!CanFollow(all[i], {block, offset})) continue;
          Matching longer = all[i];
          longer.push_back({block, offset});
          all.push_back(std::move(longer));
        }
      }
    }
    return all;
  }

  bool CanFollow(const Matching& matching, const Match& next) const {
    if (!target().Accepts(level, next)) return false;
    return matching.empty() || level.Start(matching.back().block + 1) + matching.back().offset <=
                                   level.Start(next.block) + next.offset;
  }
};

TEST(Matching, IsAsLargeAsAnyMonotoneDisjointOne) {
  for (uint64_t seed = 0; seed < 500; ++seed) {
    const Puzzle puzzle{Random(seed)};
    std::vector<size_t> blocks(puzzle.level.Count());
    std::iota(blocks.begin(), blocks.end(), 0);
    const std::vector<Matching> all = puzzle.AllMatchings(blocks);
    const Matching found = LargestMatching(puzzle.level, puzzle.target(), puzzle.k);
    ASSERT_NE(std::ranges::find(all, found), all.end()) << "seed " << seed;
    for (const Matching& other : all) ASSERT_LE(other.size(), found.size()) << "seed " << seed;
  }
}

TEST(Matching, PlausibleOneIsTheCheapestOfTheLargest) {
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    const Puzzle puzzle{Random(seed)};
    std::vector<size_t> blocks;
    for (size_t block = 0; block < puzzle.level.Count(); ++block) {
      if (Mix(seed * 16 + block) % 4 != 0) blocks.push_back(block);
    }
    std::vector<Matching> all = puzzle.AllMatchings(blocks);
    const size_t k = puzzle.k;
    std::erase_if(all, [&](const Matching& matching) { return puzzle.Cost(matching) > k; });
    const Matching found = LargestPlausibleMatching(puzzle.level, blocks, puzzle.target(), k);
    ASSERT_NE(std::ranges::find(all, found), all.end()) << "seed " << seed;
    for (const Matching& other : all) {
      ASSERT_LE(std::pair(other.size(), puzzle.Cost(found)),
                std::pair(found.size(), puzzle.Cost(other)))
          << "seed " << seed;
    }
  }
}

TEST(Matching, BadOnesPairOnlyUnequalStrings) {
  const Parameters parameters{.size = 256, .hash_bits = 2};
  const Level level{0, 8, 256, false};
  const Bytes zeros(256);
  EXPECT_TRUE(LargestBadSelfMatching(HashedText(zeros, 0), level, parameters, 4).empty());

  const Bytes file = test::MakeFile(test::Content::kRandom, 256, 1);
  const HashedText text(file, 0);
  const LevelHash hash(text, level, parameters);
  const Matching bad = LargestBadSelfMatching(text, level, parameters, 4);
  EXPECT_GT(bad.size(), 8U);
  for (const Match& match : bad) {
    EXPECT_NE(match.offset, 0);
    EXPECT_EQ(hash.Of(match.block, match.offset), hash.Of(match.block, 0));
  }
}

}  // namespace
}  // namespace docex::paper
