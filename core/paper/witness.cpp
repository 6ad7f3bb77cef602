// Ranks each colour class's blocks by doubt, and searches the likeliest sets of them, within fixed
// bounds.
#include "core/paper/witness.h"

#include <algorithm>
#include <vector>

#include "core/paper/linear.h"

namespace docex::paper {
namespace {

// Bounds on the search in one class. The weight is the paper's sum of i * b_i.
constexpr size_t kMaxCandidates = 1024;
constexpr int kMaxWeight = 16;
constexpr size_t kMaxWitnesses = size_t{1} << 14;

using Blocks = std::vector<size_t>;

// For each class, the blocks most in doubt first: the unmatched (of depth 0), then by depth.
std::vector<Blocks> Suspects(const Forest& forest, const Colouring& colouring) {
  const size_t wanted = colouring.Room() + kMaxCandidates;
  std::vector<Blocks> suspects(colouring.Classes());
  const auto has_space = [&](const Blocks& blocks) { return blocks.size() < wanted; };
  size_t seen = 0;
  for (int depth = 0; seen < forest.size() && std::ranges::any_of(suspects, has_space); ++depth) {
    for (size_t block = 0; block < forest.size(); ++block) {
      if (forest.Depth(block) != depth) continue;
      ++seen;
      Blocks& blocks = suspects[colouring.ColourOf(block)];
      if (has_space(blocks)) blocks.push_back(block);
    }
  }
  return suspects;
}

// The search in one class. The verification hash is linear, so some values for a witness's blocks
// fit it exactly if the columns of those blocks span the difference from the guess's own hash.
class WitnessSearch {
 public:
  WitnessSearch(const Forest& forest, const Colouring& colouring, Bytes difference)
      : forest_(&forest),
        colouring_(&colouring),
        basis_(colouring.HashSize()),
        difference_(basis_.Reduce(std::move(difference))) {}

  // Names the leading suspects until they explain the difference, and says whether they did.
  bool TryLikeliest(std::span<const size_t> suspects) {
    for (const size_t block : suspects) {
      if (basis_.IsZero(difference_)) break;
      if (!basis_.Push(basis_.Reduce(colouring_->Column(block)))) continue;
      witness_.push_back(block);
      difference_ = basis_.Reduce(std::move(difference_));
    }
    return basis_.IsZero(difference_);
  }

  // Tries sets of further suspects, the lightest first.
  bool TryFurther(std::span<const size_t> suspects) {
    first_further_ = witness_.size();
    for (const size_t block : suspects) {
      candidates_.push_back({block, basis_.Reduce(colouring_->Column(block))});
    }
    for (int weight = 1; weight <= kMaxWeight; ++weight) {
      if (Extend(0, weight, difference_)) return true;
    }
    return false;
  }

  // After a success, applies the solution and returns how many matched blocks it changed.
  size_t Apply(Bytes& hashes) const {
    const ByteView errors = basis_.Coefficients(difference_);
    size_t changed = 0;
    for (size_t i = 0; i < witness_.size(); ++i) {
      hashes[witness_[i]] ^= errors[i];
      if (errors[i] != 0 && forest_->IsMatched(witness_[i])) ++changed;
    }
    return changed;
  }

 private:
  struct Candidate {
    size_t block;
    Basis::Remainder column;  // Reduced by the likeliest suspects.
  };

  // Collisions that an earlier suspect in the same tree accounts for are not counted again.
  [[nodiscard]] int Weight(size_t block) const {
    int depth = forest_->Depth(block);
    for (size_t i = first_further_; i < witness_.size(); ++i) {
      depth = std::min(depth, forest_->DepthAfterCut(block, witness_[i]));
    }
    return std::max(depth, 1);
  }

  // Tries every way to add candidates from `first` on whose weights sum to exactly `weight`.
  bool Extend(size_t first, int weight, const Basis::Remainder& difference) {
    const bool is_last = witness_.size() + 1 == first_further_ + Colouring::kFurtherSuspects;
    for (size_t i = first; i < candidates_.size() && tried_ < kMaxWitnesses; ++i) {
      const int left = weight - Weight(candidates_[i].block);
      if (left < 0 || (left > 0 && is_last) || !Name(candidates_[i])) continue;
      Basis::Remainder rest = basis_.Reduce(difference);
      if (basis_.IsZero(rest)) {
        difference_ = std::move(rest);
        return true;
      }
      if (left > 0 && Extend(i + 1, left, rest)) return true;
      basis_.Pop();
      witness_.pop_back();
    }
    return false;
  }

  bool Name(const Candidate& candidate) {
    ++tried_;
    if (!basis_.Push(candidate.column)) return false;
    witness_.push_back(candidate.block);
    return true;
  }

  const Forest* forest_;
  const Colouring* colouring_;
  Basis basis_;  // The columns of `witness_`.
  Basis::Remainder difference_;
  Blocks witness_;
  size_t first_further_ = 0;
  std::vector<Candidate> candidates_;
  size_t tried_ = 0;
};

}  // namespace

bool RepairHashes(const Forest& forest, const Colouring& colouring, ByteView verification,
                  Bytes& hashes, Repairs& repairs) {
  Bytes differences = colouring.Verification(hashes);
  AddMultiple(differences, 1, verification);
  auto difference = differences.begin();
  for (const std::span<const size_t> suspects : Suspects(forest, colouring)) {
    const auto end = difference + static_cast<ptrdiff_t>(colouring.HashSize());
    WitnessSearch search(forest, colouring, Bytes(difference, end));
    difference = end;
    const size_t likeliest = std::min(colouring.Room(), suspects.size());
    if (!search.TryLikeliest(suspects.first(likeliest))) {
      if (!search.TryFurther(suspects.subspan(likeliest))) return false;
      ++repairs.searched_classes;
    }
    repairs.wrong_guesses += search.Apply(hashes);
  }
  return true;
}

}  // namespace docex::paper
