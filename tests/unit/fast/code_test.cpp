#include <gtest/gtest.h>

#include <numeric>

#include "core/fast/code/recovery.h"
#include "core/fast/code/solver.h"
#include "core/fast/match/search.h"
#include "docex/random.h"
#include "tests/support/samples.h"

namespace docex::fast {
namespace {

using test::Content;

std::vector<uint64_t> Spaced(uint64_t count, uint64_t step) {
  std::vector<uint64_t> indices(count);
  for (uint64_t i = 0; i < count; ++i) indices[i] = i * step;
  return indices;
}

Words CellsOf(const ParityCode& code, std::span<const uint64_t> indices, const Words& symbols,
              size_t words) {
  Words sums(code.sums() * words);
  for (size_t i = 0; i < indices.size(); ++i) {
    const auto* symbol = reinterpret_cast<const uint8_t*>(&symbols[i * words]);
    code.Add(indices[i], 1, symbol, 0, words, sums.data());
  }
  Words cells(code.cells() * words);
  code.Finish(sums, words, cells);
  return cells;
}

TEST(ParityCode, SolvesForAsManyUnknownsAsItIsSizedFor) {
  Random random(1);
  for (const uint64_t count : {0, 1, 2, 30, 170, 190, 260, 1500, 40'000}) {
    for (const size_t words : {1, 2, 16}) {
      const ParityCode code(1 << 30, ParityCode::CellsFor(count), random.Next());
      const std::vector<uint64_t> unknowns = Spaced(count, words);
      Words symbols(count * words);
      for (uint32_t& word : symbols) word = random.Next();
      Words cells = CellsOf(code, unknowns, symbols, words);
      const std::optional<Solver> solver = Solver::Create(code, unknowns);
      ASSERT_TRUE(solver) << count;
      EXPECT_EQ(solver->Solve(cells, words), symbols) << count;
      EXPECT_EQ(cells, Words(cells.size()));
    }
  }
}

TEST(ParityCode, RefusesMoreUnknownsThanCells) {
  EXPECT_FALSE(Solver::Create(ParityCode(1000, 300, 1), Spaced(301, 1)));
  EXPECT_TRUE(Solver::Create(ParityCode(300, 300, 1), Spaced(300, 1)));
}

TEST(SlowParityCode, FailsForFewKeysAtAnySize) {
  for (const uint64_t count : {1, 5, 40, 170, 200, 300, 600, 1500, 5000, 30'000}) {
    const uint64_t trials = std::min<uint64_t>(10'000, 10'000'000 / count);
    uint64_t failures = 0;
    for (uint64_t key = 0; key < trials; ++key) {
      const ParityCode code(1 << 30, ParityCode::CellsFor(count), Mix(key + count));
      failures += Solver::Create(code, Spaced(count, 1 + key % 3)) ? 0 : 1;
    }
    EXPECT_LE(failures, 1 + trials / 1500) << count << " unknowns, " << trials << " trials";
  }
}

TEST(AddPieces, AgreesWithAddingEachBlock) {
  const Bytes file = test::MakeFile(Content::kRandom, 2'500'003, 2);
  const Fingerprint fingerprint(23, 2);
  std::vector<Table> tables;
  for (const int level : {18, 15, 14, 9, 3}) {
    tables.emplace_back(TableShape{{file.size(), level}, Symbols::kHashes, 9}, 5);
  }
  tables.emplace_back(TableShape{{file.size(), 4}, Symbols::kLeaves, 700}, 5);
  std::vector<Table> expected = tables;
  const Piece pieces[] = {{0, ByteView(file).first(1 << 18)},
                          {1 << 18, ByteView(file).subspan(1 << 18)}};
  AddPieces(pieces, fingerprint, tables);
  for (size_t i = 0; i < tables.size(); ++i) {
    const Grid& grid = tables[i].shape().grid;
    for (uint64_t index = 0; index < grid.blocks(); ++index) {
      expected[i].AddBlock(index, grid.Block(index).Of(file), fingerprint);
    }
    EXPECT_EQ(tables[i].Cells(fingerprint), expected[i].Cells(fingerprint)) << grid.level;
  }
}

// A receiver that has matched every block in place, whatever its hash.
class FalseMatches : public testing::Test {
 protected:
  static constexpr int kLevel = 6;

  void SetUp() override {
    for (const uint64_t index : wrong_) old_[(index << kLevel) + 3] ^= 1 + index % 255;
    for (const uint64_t index : wrong_) old_[(index << kLevel) + 20] ^= 1 + index % 251;
    for (Block& block : matching_.blocks()) {
      if (block.index % 10 != 0) block.shift = 0;
    }
    const Piece whole{0, file_};
    AddPieces({&whole, 1}, fingerprint_, {&sent_, 1});
  }

  void ExpectRepaired(const std::optional<Recovered>& recovered) {
    ASSERT_TRUE(recovered);
    const std::vector<uint64_t> unmatched = matching_.Unmatched(grid_.parents());
    EXPECT_EQ(unmatched.size(), DivideUp(grid_.parents(), 10) + wrong_.size());
    EXPECT_EQ(recovered->symbols, HashLeftChildren(file_, fingerprint_, kLevel, unmatched));
  }

  const std::vector<uint64_t> wrong_ = {1, 77, 78, 1501, 2999, 4001};
  const Bytes file_ = test::MakeFile(Content::kRandom, 4096 << kLevel, 3);
  Bytes old_ = file_;
  const Grid grid_{file_.size(), kLevel};
  const Fingerprint fingerprint_{20, 3};
  Matching matching_{old_, fingerprint_, grid_, HashBlocks(file_, fingerprint_, kLevel)};
  const TableShape shape_{grid_, Symbols::kHashes, ParityCode::CellsFor(430)};
  Table sent_{shape_, 0};
  Table settled_{shape_, 0};
};

TEST_F(FalseMatches, FreshOnesAreFoundAndUndone) {
  ExpectRepaired(Recover(matching_, settled_, sent_.Cells(fingerprint_)));
}

TEST_F(FalseMatches, SettledOnesAreFoundAndReopened) {
  AddPieces(matching_.Fresh(), fingerprint_, {&settled_, 1});
  matching_.Settle();
  const std::optional<Recovered> recovered =
      Recover(matching_, settled_, sent_.Cells(fingerprint_));
  ExpectRepaired(recovered);
  EXPECT_EQ(recovered.value().reopened.size(), wrong_.size());
}

TEST_F(FalseMatches, TooManyAreRefused) {
  for (size_t i = 0; i < 200; ++i) {
    for (const size_t at : {0, 9, 17}) old_[((7 * i + 5) << kLevel) + at] ^= Mix(i + at) | 1;
  }
  const size_t unmatched = matching_.Unmatched(grid_.parents()).size();
  EXPECT_FALSE(Recover(matching_, settled_, sent_.Cells(fingerprint_)));
  EXPECT_EQ(matching_.Unmatched(grid_.parents()).size(), unmatched);
}

}  // namespace
}  // namespace docex::fast
