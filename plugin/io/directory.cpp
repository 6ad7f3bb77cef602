#include "plugin/io/directory.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "plugin/io/sharing.h"

namespace docex {
namespace {

namespace fs = std::filesystem;

constexpr int64_t kNanosecondsPerSecond = 1'000'000'000;
// A smaller file fails soon enough by itself.
constexpr uint64_t kLeastCheckedSize = uint64_t{4} << 20;

bool MakeDirectory(const std::string& path) {
  if (mkdir(path.c_str(), 0777) != 0 && errno != EEXIST) return false;
  // Also one that was there, which an older docex may have left closed to the others.
  ApplySharing(
      path, Descriptor(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)).get());
  return true;
}

}  // namespace

bool Exists(const std::string& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

// Not fs::create_directories, since each new folder may need the repository's shared permissions.
Status MakeDirectories(const std::string& path) {
  if (MakeDirectory(path)) return {};
  const size_t slash = path.rfind('/');
  if (errno == ENOENT && slash != std::string::npos) {
    DOCEX_TRY(MakeDirectories(path.substr(0, slash)));
    if (MakeDirectory(path)) return {};
  }
  return SystemError("create", path);
}

Status CheckRoomIn(const std::string& directory, uint64_t size, std::string_view name) {
  if (size < kLeastCheckedSize) return {};
  std::error_code error;
  const fs::space_info disk = fs::space(directory, error);
  // Some file systems report no size at all.
  if (error || disk.capacity == 0 || size <= disk.free) return {};
  return Error{Fault::kIo, fmt::format("cannot write {}: its {} bytes do not fit in '{}'; free "
                                       "some space and try again",
                                       name, size, directory)};
}

void RemoveAll(const std::string& path) {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

std::vector<DirectoryEntry> ListDirectory(const std::string& path) {
  std::vector<DirectoryEntry> entries;
  std::error_code error;
  for (fs::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    // <filesystem> does not tell what a file takes on the disk.
    struct stat status {};
    if (lstat(entry->path().c_str(), &status) != 0) continue;
    entries.push_back({entry->path().filename(),
                       static_cast<uint64_t>(status.st_blocks) * S_BLKSIZE,
                       status.st_mtim.tv_sec * kNanosecondsPerSecond + status.st_mtim.tv_nsec});
  }
  return entries;
}

}  // namespace docex
