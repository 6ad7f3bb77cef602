#include "plugin/git_docex/migrate/base_finder.h"

#include <algorithm>

namespace docex::migrate {
namespace {

// How many earlier versions are remembered for each value of a sketch.
constexpr size_t kLookAlikes = 4;
// From this resemblance on, the version at the same path is good enough.
constexpr double kConvincing = 0.5;

}  // namespace

Match BaseFinder::Choose(const Version& version, const StoredHeader& wanted) {
  Match best;
  for (const Version::Previous& previous : version.previous) {
    const ObjectId blob = InPlaceOf(previous, version);
    if (blob.empty()) continue;
    if (best.blob.empty()) best.blob = blob;
    Consider(store_, blob, wanted, best);
  }
  for (const uint32_t value : wanted.sketch) {
    for (const ObjectId& earlier : by_sketch_[value]) {
      Match better = best;
      Consider(store_, earlier, wanted, better);
      if (better.blob == best.blob || (best.resemblance >= kConvincing && !better.identical)) {
        continue;
      }
      if (MayServe(old_blobs_.at(earlier), version)) best = better;
    }
  }
  return best;
}

void BaseFinder::Add(const ObjectId& old, const ObjectId& stored, const Sketch& sketch) {
  new_blobs_[old] = stored;
  if (!old_blobs_.try_emplace(stored, old).second) return;
  for (const uint32_t value : sketch) {
    ObjectList& alike = by_sketch_[value];
    if (alike.size() == kLookAlikes) alike.pop_back();
    alike.insert(alike.begin(), stored);
  }
}

// The parent's blob as it is now, or else the nearest of its bases that may serve. Empty for none.
ObjectId BaseFinder::InPlaceOf(const Version::Previous& previous, const Version& version) {
  if (!previous.in_range) return previous.blob;
  const auto replaced = new_blobs_.find(previous.blob);
  ObjectId blob = replaced != new_blobs_.end() ? replaced->second : previous.blob;
  if (MayServe(previous.blob, version, /*is_previous=*/true)) return blob;
  const StoredHeader* header = store_.FindHeader(blob);
  for (const ObjectId& base : header != nullptr ? header->chain : ObjectList()) {
    if (old_blobs_.contains(base) && MayServe(old_blobs_.at(base), version)) return base;
  }
  return {};
}

bool BaseFinder::MayServe(const ObjectId& old, const Version& version, bool is_previous) {
  const auto arrivals = inventory_.arrivals.find(old);
  const auto is_behind = [&](size_t commit) {
    return arrivals != inventory_.arrivals.end() &&
           std::ranges::any_of(arrivals->second, [&](size_t at) { return IsAncestor(at, commit); });
  };
  if (!is_previous && !is_behind(version.commit)) return false;
  return std::ranges::all_of(inventory_.arrivals.at(version.blob), [&](size_t commit) {
    return commit == version.commit || is_behind(commit);
  });
}

// No commit is its own ancestor.
bool BaseFinder::IsAncestor(size_t older, size_t newer) {
  if (older >= newer) return false;
  const auto [answer, is_new] = is_ancestor_.try_emplace({older, newer}, false);
  if (!is_new) return answer->second;
  // Parents come first, so one pass down to `older` finds all.
  std::vector<bool> reached(newer - older + 1);
  reached.back() = true;
  for (size_t at = newer; at > older; --at) {
    if (!reached[at - older]) continue;
    for (const size_t parent : inventory_.commits[at].parent_numbers) {
      if (parent >= older) reached[parent - older] = true;
    }
  }
  return answer->second = reached.front();
}

}  // namespace docex::migrate
