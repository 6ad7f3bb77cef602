#include "plugin/filter/store/recent_versions.h"

#include <algorithm>

namespace docex {
namespace {

// With the versions in hand, this stays within what the library keeps in memory.
constexpr uint64_t kMostRecentBytes = 56 << 20;
// Each holds mappings, of which a process has few, and the list is searched one by one.
constexpr size_t kMostRecentVersions = 256;

}  // namespace

std::optional<Rebuilder> RecentVersions::Find(const ObjectId& blob) {
  const std::lock_guard lock(mutex_);
  const auto found =
      std::ranges::find(newest_first_, blob, [](auto& entry) { return entry.first; });
  if (found == newest_first_.end()) return std::nullopt;
  newest_first_.splice(newest_first_.begin(), newest_first_, found);
  return found->second;
}

void RecentVersions::Add(const ObjectId& blob, const Rebuilder& rebuilder) {
  if (rebuilder.size() > kMostRecentBytes / 2) return;
  const std::lock_guard lock(mutex_);
  newest_first_.remove_if([&](const auto& entry) { return entry.first == blob; });
  newest_first_.emplace_front(blob, rebuilder);
  uint64_t size = 0;
  for (const auto& [id, version] : newest_first_) size += version.size();
  while (size > kMostRecentBytes || newest_first_.size() > kMostRecentVersions) {
    size -= newest_first_.back().second.size();
    newest_first_.pop_back();
  }
}

}  // namespace docex
