#include "plugin/io/temporary_name.h"

#include <fmt/core.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <set>

#include "plugin/io/directory.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

constexpr std::string_view kPrefix = ".docex-";
constexpr std::string_view kSuffix = ".tmp";
// A younger file may not be locked yet, or be locked where we cannot see it, on another host.
constexpr std::chrono::minutes kLeastAbandonedAge{1};

std::chrono::nanoseconds Now() { return std::chrono::system_clock::now().time_since_epoch(); }

bool IsFirstVisit(const std::string& directory) {
  static std::mutex mutex;
  static std::set<std::string> visited;
  const std::lock_guard lock(mutex);
  return visited.insert(directory).second;
}

}  // namespace

std::string TemporaryName(const std::string& directory) {
  static std::atomic<uint64_t> serial = Now().count();
  return fmt::format("{}{}{}-{:x}{}", directory, kPrefix, os::OwnId(), serial++, kSuffix);
}

Descriptor CreateLocked(const std::string& path) {
  Descriptor file = os::Open(path, os::Access::kCreate);
  if (file.is_open()) os::TryLock(file.get(), /*exclusive=*/true);
  return file;
}

void RemoveAbandoned(const std::string& directory) {
  if (!IsFirstVisit(directory)) return;
  const std::chrono::nanoseconds latest = Now() - kLeastAbandonedAge;
  for (const DirectoryEntry& entry : ListDirectory(directory)) {
    if (!entry.name.starts_with(kPrefix) || !entry.name.ends_with(kSuffix) ||
        entry.modified > latest) {
      continue;
    }
    const std::string path = directory + entry.name;
    const Descriptor file = os::Open(path, os::Access::kReadPlain);
    if (file.is_open() && os::TryLock(file.get(), /*exclusive=*/false)) os::RemoveFile(path);
  }
}

}  // namespace docex
