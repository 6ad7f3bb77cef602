#include "plugin/io/temporary_name.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <set>

#include "plugin/io/directory.h"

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
  return fmt::format("{}{}{}-{:x}{}", directory, kPrefix, getpid(), serial++, kSuffix);
}

Descriptor CreateLocked(const std::string& path) {
  Descriptor file(open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666));
  if (file.is_open()) flock(file.get(), LOCK_EX | LOCK_NB);
  return file;
}

void RemoveAbandoned(const std::string& directory) {
  if (!IsFirstVisit(directory)) return;
  const int64_t latest = (Now() - kLeastAbandonedAge).count();
  for (const DirectoryEntry& entry : ListDirectory(directory)) {
    if (!entry.name.starts_with(kPrefix) || !entry.name.ends_with(kSuffix) ||
        entry.modified > latest) {
      continue;
    }
    const std::string path = directory + entry.name;
    const Descriptor file(open(path.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    if (file.is_open() && flock(file.get(), LOCK_SH | LOCK_NB) == 0) unlink(path.c_str());
  }
}

}  // namespace docex
