#include "plugin/filter/base_choice.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/git/attributes.h"
#include "plugin/git/command.h"
#include "plugin/git/listing.h"

namespace docex {
namespace {

// These bound the search, whatever the age of the repository.
constexpr int kRecentCommits = 1000;
constexpr size_t kVersionsPerPath = 256;
// Very many versions may share a key, such as one from the header of a file format.
constexpr size_t kVersionsPerKey = 64;

// Below this, the file may have come from another path.
constexpr double kConvincing = 0.5;

// A branch with this many versions of a file counts as long-lived.
constexpr size_t kEditsAgainstTrunk = 8;
// Sending a summary of this size again costs about as much as adding a base to the branch of bases.
constexpr uint64_t kCheapToRepeat = 4 << 10;

LookupKeys KeysOfBlob(VersionStore& store, const ObjectId& blob) {
  if (const std::optional<LookupKeys> noted = store.sketches().Find(blob)) return *noted;
  const Result<BlobInfo> info = store.ExamineReadable(blob);
  if (!info.ok() || info->kind == BlobKind::kAbsent) return {};
  const LookupKeys keys =
      info->kind == BlobKind::kStored ? LookupKeysOf(*info->header) : LookupKeys();
  store.sketches().Add(blob, keys);
  return keys;
}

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

void Consider(VersionStore& store, const ObjectId& blob, const StoredHeader& wanted, Match& best) {
  if (best.identical) return;
  const StoredHeader* header = store.FindHeader(blob);
  if (header == nullptr) return;
  const bool identical = header->digest == wanted.digest;
  const double resemblance = identical ? 1 : Resemblance(wanted.sketch, header->sketch);
  if (identical || resemblance > best.resemblance) best = {blob, identical, resemblance};
}

Result<Match> Catalog::Nearest(const std::string& path, const ObjectId& staged,
                               const StoredHeader& wanted) {
  DOCEX_TRY(Load());
  ObjectList own = by_path_[FirstLine(path)];
  if (committed_.contains(staged)) own.insert(own.begin(), staged);
  // The newest is worth a try even if nothing speaks for it: it may have no sketch.
  Match best{own.empty() ? ObjectId() : own.front()};
  for (const ObjectId& blob : own) Consider(store_, blob, wanted, best);
  if (best.resemblance >= kConvincing) return best;
  DOCEX_TRY(LoadTracked());
  const LookupKeys keys = LookupKeysOf(wanted);
  for (const size_t place : PlacesSharingAKey(keys)) {
    // Only a header that could beat the best is read.
    const auto& [blob, noted] = (*tracked_)[place];
    if (noted[0] == keys[0] ||
        Resemblance(wanted.sketch, Sketch(noted.begin() + 1, noted.end())) > best.resemblance) {
      Consider(store_, blob, wanted, best);
    }
  }
  return best;
}

Result<size_t> Catalog::CountVersions(const std::string& path) {
  DOCEX_TRY(Load());
  return by_path_[FirstLine(path)].size();
}

Result<bool> Catalog::Holds(const ObjectId& blob) {
  DOCEX_TRY(Load());
  return committed_.contains(blob);
}

Status Catalog::Load() {
  if (std::exchange(loaded_, true) || (range_.include.empty() && range_.options.empty())) return {};
  Range recent = range_;
  recent.options.push_back(fmt::format("--max-count={}", kRecentCommits));
  return WalkBlobs(store_.git(), recent, [this](const FoundBlob& blob) {
    if (blob.absent) return true;
    committed_.insert(blob.id);
    ObjectList& versions = by_path_[blob.path];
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
  tracked_.emplace().reserve(newest_first_.size());
  for (const auto& [blob, path] : newest_first_) {
    if (!paths.contains(path)) continue;
    for (const uint32_t key : tracked_->emplace_back(blob, KeysOfBlob(store_, blob)).second) {
      if (key != 0) places_by_key_.push_back(uint64_t{key} << 32 | (tracked_->size() - 1));
    }
  }
  std::ranges::sort(places_by_key_);
  return {};
}

std::set<size_t> Catalog::PlacesSharingAKey(const LookupKeys& keys) const {
  std::set<size_t> places;
  for (const uint32_t key : keys) {
    auto at = std::ranges::lower_bound(places_by_key_, uint64_t{key} << 32);
    for (size_t i = 0; i < kVersionsPerKey && at != places_by_key_.end() && *at >> 32 == key; ++i) {
      places.insert(*at++ & UINT32_MAX);
    }
  }
  return places;
}

Result<std::vector<Match>> BaseChooser::Choose(const std::string& path, const ObjectId& staged,
                                               const StoredHeader& wanted) {
  DOCEX_TRY(Load());
  DOCEX_ASSIGN(const Match published, published_->Nearest(path, staged, wanted));
  if (published.identical) return std::vector{published};
  DOCEX_ASSIGN(Match own, own_->Nearest(path, staged, wanted));
  if (own.identical) return std::vector{own};
  if (own.blob.empty()) return std::vector{published};

  DOCEX_ASSIGN(own, OwnBaseFor(own));
  DOCEX_ASSIGN(const size_t edits, own_->CountVersions(path));
  if (edits >= kEditsAgainstTrunk && own.resemblance >= published.resemblance) {
    return std::vector{own};
  }
  // The trunk's version may be too far off to be a base, as when the branch has replaced the file.
  return std::vector{published, own};
}

// Each new base of a branch has to go on the branch of bases. While the edits are small, it is
// cheaper to stay with the base that the nearest version has.
Result<Match> BaseChooser::OwnBaseFor(Match nearest) {
  const StoredHeader* header = store_.FindHeader(nearest.blob);
  if (trunk_.tip.empty() || header == nullptr || header->chain.empty() ||
      header->summary_size > kCheapToRepeat) {
    return nearest;
  }
  if (!on_trunk_) {
    const auto head = store_.git().RunForLine({"symbolic-ref", "--quiet", "HEAD"});
    on_trunk_ = head.ok() && *head == "refs/heads/" + trunk_.branch;
  }
  const ObjectId& base = header->chain.front();
  DOCEX_ASSIGN(const bool is_own, own_->Holds(base));
  if (is_own && !*on_trunk_) nearest.blob = base;
  return nearest;
}

Status BaseChooser::Load() {
  if (own_) return {};
  if (!store_.settings().keep_all_bases) {
    DOCEX_ASSIGN(trunk_, FindTrunk(store_.repository()));
  }
  DOCEX_ASSIGN(const ObjectId head, Resolve(store_.git(), "HEAD"));
  Range own;
  Range published;
  if (head.empty()) {
    // A new orphan branch has no history, but may follow one that is published.
    own.options = {fmt::format("--exclude=*/{}", kBaseBranch), "--remotes"};
  } else if (head != trunk_.tip) {
    own.include = {head};
    // Only this much of the trunk is sure to be wherever the branch goes.
    DOCEX_ASSIGN(published.include, SharedWithTrunk(store_.git(), {head}, trunk_.tip));
  }
  if (!trunk_.tip.empty()) {
    own.exclude = {trunk_.tip};
    // A shallow clone may not reach back to where the branch began.
    if (published.include.empty()) published.include = {trunk_.tip};
  }
  published_.emplace(store_, std::move(published));
  own_.emplace(store_, std::move(own));
  return {};
}

}  // namespace docex
