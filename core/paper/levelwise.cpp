// At each level the receiver matches the hashes into its old file, guesses the next level's hashes
// from the matches, and corrects the guesses with that level's Reed-Solomon checks.
#include "core/paper/levelwise.h"

#include <algorithm>

#include "core/paper/matching.h"
#include "core/paper/reed_solomon.h"

namespace docex::paper {
namespace {

constexpr size_t kTopBlocksPerEdit = 4;

// Lemma IV.3 meets up to 2k missing and 4k wrong hashes on a level, and asks for distance 13k.
constexpr size_t kErasuresPerEdit = 2;
constexpr size_t kDistancePerEdit = 13;

RowShape ShapeOf(const Level& level, const Parameters& parameters, LevelCode code) {
  const size_t checks = code == LevelCode::kErasures ? kErasuresPerEdit * parameters.edits
                                                     : kDistancePerEdit * parameters.edits - 1;
  // A Reed-Solomon code needs a field element for each block.
  const int index_bits = BitWidth(level.Count());
  return {level.number == 0 ? level.Count() : std::min(checks, level.Count()),
          std::max({parameters.hash_bits, index_bits, Field::kMinBits})};
}

// Where checks would be no fewer than the hashes, the row holds the hashes themselves.
bool IsPlain(const RowShape& shape, const Level& level) { return shape.count == level.Count(); }

struct Guess {
  Words hashes;
  std::vector<size_t> erased;
};

// Supposes that every matched block equals its substring, and hashes the halves of that.
Guess GuessNextLevel(const Matching& matching, const Level& next, const LevelHash& next_hash) {
  Guess guess{Words(next.Count()), {}};
  auto match = matching.begin();
  for (size_t block = 0; block < guess.hashes.size(); ++block) {
    if (match != matching.end() && match->block < block / 2) ++match;
    if (match != matching.end() && match->block == block / 2) {
      guess.hashes[block] = next_hash.Of(block, match->offset);
    } else {
      guess.erased.push_back(block);
    }
  }
  return guess;
}

Matching MatchLevel(const HashedText& base, const Level& level, const Words& hashes,
                    const Parameters& parameters) {
  const LevelHash hash(base, level, parameters);
  const auto is_consistent = [&](const Match& match) {
    return hash.Of(match.block, match.offset) == hashes[match.block];
  };
  // k edits move no block further than k, so Lemma IV.1 holds within that reach.
  return LargestMatching(level, {base.text().size(), is_consistent}, parameters.edits);
}

}  // namespace

int ImsHashBits(size_t size) {
  // The margin keeps collisions rare on small files too.
  constexpr int kMarginBits = 16;
  return std::min(2 * CeilLog2(size) + kMarginBits, Field::kMaxBits);
}

int SimpleHashBits(size_t size, size_t edits) {
  // Lemma IV.4 counts at most (e * n / k)^2k matchings, and e^2 is below 2^3.
  constexpr int kMarginBits = 4;
  return std::max(2 * LogRatio(size, edits) + kMarginBits, Field::kMinBits);
}

std::vector<Level> LevelwiseLevels(const Parameters& parameters) {
  return CutIntoLevels(parameters, kTopBlocksPerEdit * parameters.edits);
}

std::vector<RowShape> LevelwiseShape(const Parameters& parameters, LevelCode code) {
  std::vector<RowShape> shapes;
  for (const Level& level : LevelwiseLevels(parameters)) {
    shapes.push_back(ShapeOf(level, parameters, code));
  }
  return shapes;
}

Summary SummarizeLevelwise(ByteView text, const Parameters& parameters, LevelCode code) {
  const HashedText file(text, parameters.seed);
  Summary summary{parameters, {}};
  for (const Level& level : LevelwiseLevels(parameters)) {
    const RowShape shape = ShapeOf(level, parameters, code);
    Words row = LevelHash(file, level, parameters).OfEveryBlock();
    if (!IsPlain(shape, level)) row = CheckSymbols(Field(shape.bits), row, shape.count);
    summary.rows.push_back(std::move(row));
  }
  return summary;
}

std::optional<LevelwiseRecovery> RecoverLevelwise(ByteView base, const Summary& summary,
                                                  LevelCode code) {
  const Parameters& parameters = summary.parameters;
  const std::vector<Level> levels = LevelwiseLevels(parameters);
  const HashedText text(base, parameters.seed);
  LevelwiseRecovery recovery;
  Words hashes = summary.rows[0];
  for (size_t l = 0; l + 1 < levels.size(); ++l) {
    const Level& next = levels[l + 1];
    const RowShape shape = ShapeOf(next, parameters, code);
    if (IsPlain(shape, next)) {
      hashes = summary.rows[l + 1];
      continue;
    }
    const Matching matching = MatchLevel(text, levels[l], hashes, parameters);
    Guess guess = GuessNextLevel(matching, next, LevelHash(text, next, parameters));
    const auto wrong = Correct(Field(shape.bits), guess.hashes, guess.erased, summary.rows[l + 1]);
    if (!wrong) return std::nullopt;
    recovery.wrong_guesses += *wrong;
    hashes = std::move(guess.hashes);
  }
  recovery.file = ReadOffLastLevel(hashes, levels.back(), parameters.symbol_bits);
  return recovery;
}

}  // namespace docex::paper
