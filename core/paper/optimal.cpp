// One run of the algorithm, level by level, and the retries around it.
#include "core/paper/optimal.h"

#include <algorithm>
#include <climits>
#include <utility>

#include "core/paper/colouring.h"
#include "core/paper/forest.h"
#include "core/paper/hash.h"
#include "core/paper/matching.h"

namespace docex::paper {
namespace {

// Half the paper's 4k: level 1 then has 4k blocks and needs no witness, which is as well, since
// all of its matches are new and equally in doubt.
constexpr size_t kFirstLevelBlocksPerEdit = 2;

// Retries stop at this many runs, or once they have passed over this many bytes.
constexpr size_t kMaxRuns = 32;
constexpr size_t kMaxRetriedBytes = size_t{1} << 26;

std::vector<Level> Levels(const Parameters& parameters) {
  return CutIntoLevels(parameters, kFirstLevelBlocksPerEdit * parameters.edits);
}

// Where verification hashes would be no shorter, the row holds the level's hashes themselves.
size_t RowSize(const Level& level, const Colouring& colouring) {
  return std::min(level.Count(), colouring.Classes() * colouring.HashSize());
}

// The whole file as a single block, hashed with a part of the table that no level uses.
Word WholeFileHash(const HashedText& file, Parameters parameters) {
  if (parameters.size == 0) return 0;
  const Level whole{Levels(parameters).size(), parameters.size, parameters.size, false};
  parameters.hash_bits = Field::kMaxBits;
  return LevelHash(file, whole, parameters).Of(0, 0);
}

Bytes RowBytes(const Words& row) { return {row.begin(), row.end()}; }

// A match that some Delta_l made, or may not make.
struct Choice {
  size_t level;
  Match match;
  bool operator==(const Choice&) const = default;
};
using Choices = std::vector<Choice>;

// One run of Algorithm 2.
class Run {
 public:
  Run(const HashedText& base, const Summary& summary, Choices forbidden)
      : base_(&base),
        summary_(&summary),
        forbidden_(std::move(forbidden)),
        hashes_(RowBytes(summary.rows[0])),
        forest_(hashes_.size()) {}

  // Returns H[L, .], which is the file, unless some level has no witness.
  std::optional<Bytes> Recover() {
    const std::vector<Level> levels = Levels(parameters());
    for (size_t l = 0; l + 1 < levels.size(); ++l) {
      MatchUnmatchedBlocks(levels[l]);
      forest_.Split(levels[l + 1].Count());
      const Bytes guesses = GuessHashes(levels[l + 1]);
      if (!RecoverHashes(levels[l + 1], guesses)) return std::nullopt;
      RemoveInconsistentMatches(guesses);
    }
    return std::move(hashes_);
  }

  [[nodiscard]] const Repairs& repairs() const { return repairs_; }
  [[nodiscard]] const Choices& choices() const { return choices_; }

  // Whether some Delta_l left more than k blocks unmatched, which k edits cannot cause.
  [[nodiscard]] bool saw_too_many_edits() const { return saw_too_many_edits_; }

 private:
  [[nodiscard]] const Parameters& parameters() const { return summary_->parameters; }

  void MatchUnmatchedBlocks(const Level& level) {
    const LevelHash hash(*base_, level, parameters());
    const auto allows = [&](const Match& match) {
      return hash.Of(match.block, match.offset) == hashes_[match.block] &&
             std::ranges::find(forbidden_, Choice{level.number, match}) == forbidden_.end();
    };
    const std::vector<size_t> unmatched = forest_.Unmatched();
    const Matching delta = LargestPlausibleMatching(
        level, unmatched, {base_->text().size(), allows}, parameters().edits);
    forest_.Plant(delta);
    for (const Match& match : delta) choices_.push_back({level.number, match});
    saw_too_many_edits_ |= unmatched.size() - delta.size() > parameters().edits;
  }

  [[nodiscard]] Bytes GuessHashes(const Level& level) const {
    const LevelHash hash(*base_, level, parameters());
    Bytes guesses(level.Count());
    for (size_t block = 0; block < guesses.size(); ++block) {
      if (!forest_.IsMatched(block)) continue;
      guesses[block] = static_cast<uint8_t>(hash.Of(block, forest_.Offset(block)));
    }
    return guesses;
  }

  bool RecoverHashes(const Level& level, const Bytes& guesses) {
    const Bytes row = RowBytes(summary_->rows[level.number]);
    if (row.size() == level.Count()) {
      hashes_ = row;
      return true;
    }
    hashes_ = guesses;
    return RepairHashes(forest_, Colouring(parameters(), level.number), row, hashes_, repairs_);
  }

  void RemoveInconsistentMatches(const Bytes& guesses) {
    for (size_t block = 0; block < guesses.size(); ++block) {
      if (forest_.IsMatched(block) && guesses[block] != hashes_[block]) forest_.Cut(block);
    }
  }

  const HashedText* base_;
  const Summary* summary_;
  Choices forbidden_;
  Bytes hashes_;   // H[l, .]
  Forest forest_;  // M_l
  Repairs repairs_;
  Choices choices_;
  bool saw_too_many_edits_ = false;
};

// For large k a level fails too rarely for retries to matter, and has too many matches to vary.
size_t RunLimit(const Parameters& parameters) {
  if (Colouring(parameters, 0).Classes() > 1) return 1;
  return std::clamp<size_t>(kMaxRetriedBytes / (parameters.size + 1), 1, kMaxRuns);
}

}  // namespace

std::vector<RowShape> OptimalShape(const Parameters& parameters) {
  std::vector<RowShape> shapes;
  for (const Level& level : Levels(parameters)) {
    shapes.push_back({RowSize(level, Colouring(parameters, level.number)), CHAR_BIT});
  }
  shapes.push_back({1, Field::kMaxBits});
  return shapes;
}

Summary SummarizeOptimal(ByteView file, const Parameters& parameters) {
  const HashedText text(file, parameters.seed);
  Summary summary{parameters, {}};
  for (const Level& level : Levels(parameters)) {
    const Colouring colouring(parameters, level.number);
    Bytes row = LevelHash(text, level, parameters).OfEveryBlock<uint8_t>();
    if (RowSize(level, colouring) < row.size()) row = colouring.Verification(row);
    summary.rows.emplace_back(row.begin(), row.end());
  }
  summary.rows.push_back({WholeFileHash(text, parameters)});
  return summary;
}

// For small k the paper reruns the algorithm with other plausible matchings on a few levels.
// Forbidding the matches of a failed run one by one reaches all of those, the nearest first.
std::optional<OptimalRecovery> RecoverOptimal(ByteView base, const Summary& summary) {
  const Parameters& parameters = summary.parameters;
  const HashedText text(base, parameters.seed);
  const size_t limit = RunLimit(parameters);
  std::vector<Choices> plans(1);
  for (size_t retries = 0; retries < plans.size(); ++retries) {
    Run run(text, summary, plans[retries]);
    std::optional<Bytes> file = run.Recover();
    if (file &&
        WholeFileHash(HashedText(*file, parameters.seed), parameters) == summary.rows.back()[0]) {
      return OptimalRecovery{std::move(*file), run.repairs(), retries};
    }
    if (run.saw_too_many_edits()) continue;
    for (auto choice = run.choices().rbegin();
         choice != run.choices().rend() && plans.size() < limit; ++choice) {
      Choices plan = plans[retries];
      plan.push_back(*choice);
      plans.push_back(std::move(plan));
    }
  }
  return std::nullopt;
}

}  // namespace docex::paper
