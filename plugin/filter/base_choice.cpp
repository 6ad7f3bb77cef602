#include "plugin/filter/base_choice.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/git/attributes.h"
#include "plugin/git/listing.h"
#include "plugin/git/text.h"

namespace docex {
namespace {

// These bound the search, whatever the age of the repository.
constexpr int kRecentCommits = 1000;
constexpr size_t kVersionsPerPath = 256;

// Below this, the file may have come from another path.
constexpr double kConvincing = 0.5;

}  // namespace

// Going back n steps sends those n summaries' edits again, and frees room for about n²/2 versions
// before the chain is full at this depth again. Take the lowest price for that room. With equal
// edits, each is then sent about three times in 200 versions; a large edit is seldom sent twice.
size_t StepsBack(const std::vector<uint64_t>& summary_sizes) {
  const size_t least_steps = summary_sizes.size() + 1 - kChainLimit;
  auto resent = static_cast<double>(*std::ranges::min_element(summary_sizes));
  size_t best = 0;
  double best_price = 0;
  for (size_t steps = 1; steps <= summary_sizes.size(); ++steps) {
    resent += static_cast<double>(summary_sizes[steps - 1]);
    const double price = resent / static_cast<double>(steps * steps);
    if (steps >= least_steps && (best == 0 || price < best_price)) {
      best = steps;
      best_price = price;
    }
  }
  return best;
}

Result<Match> Catalog::Nearest(const std::string& path, const ObjectId& staged,
                               const StoredHeader& wanted) {
  DOCEX_TRY(Load());
  std::vector<ObjectId> own = by_path_[FirstLine(path)];
  if (committed_.contains(staged)) own.insert(own.begin(), staged);
  // The newest is worth a try even if nothing speaks for it: it may have no sketch.
  Match best{own.empty() ? ObjectId() : own.front()};
  for (const ObjectId& blob : own) Consider(blob, wanted, best);
  if (best.resemblance >= kConvincing) return best;
  DOCEX_TRY(LoadTracked());
  for (const ObjectId& blob : *tracked_) Consider(blob, wanted, best);
  return best;
}

void Catalog::Consider(const ObjectId& blob, const StoredHeader& wanted, Match& best) {
  if (best.identical) return;
  const Result<const StoredHeader*> header = store_.HeaderOf(blob);
  if (!header.ok() || *header == nullptr) return;
  const bool identical = (*header)->digest == wanted.digest;
  const double resemblance = identical ? 1 : Resemblance(wanted.sketch, (*header)->sketch);
  if (identical || resemblance > best.resemblance) best = {blob, identical, resemblance};
}

Status Catalog::Load() {
  if (std::exchange(loaded_, true)) return {};
  DOCEX_ASSIGN(const ObjectId head, Resolve(store_.git(), "HEAD"));
  Range recent{.options = {fmt::format("--max-count={}", kRecentCommits)}};
  if (head.empty()) {
    // A new orphan branch has no history, but may follow one that is published.
    recent.options.insert(recent.options.end(),
                          {fmt::format("--exclude=*/{}", kBaseBranch), "--remotes"});
  } else {
    recent.include = {head};
  }
  return WalkBlobs(store_.git(), recent, [this](const FoundBlob& blob) {
    if (blob.absent) return true;
    committed_.insert(blob.id);
    std::vector<ObjectId>& versions = by_path_[blob.path];
    if (versions.size() < kVersionsPerPath && !blob.path.empty()) {
      versions.push_back(blob.id);
      newest_first_.emplace_back(blob.id, blob.path);
    }
    return true;
  });
}

Status Catalog::LoadTracked() {
  if (tracked_) return {};
  std::set<std::string> paths;
  for (const auto& [blob, path] : newest_first_) paths.insert(path);
  DOCEX_ASSIGN(paths, PathsWithFilter(store_.git(), paths, kDriverName));
  tracked_.emplace();
  for (const auto& [blob, path] : newest_first_) {
    if (paths.contains(path)) tracked_->push_back(blob);
  }
  return {};
}

}  // namespace docex
