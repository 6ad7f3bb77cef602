#include "plugin/io/directory.h"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "plugin/io/sharing.h"

namespace docex {
namespace {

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
  struct stat status {};
  return lstat(path.c_str(), &status) == 0;
}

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
  struct statvfs disk {};
  // Some file systems report no size at all.
  if (size < kLeastCheckedSize || statvfs(directory.c_str(), &disk) != 0 || disk.f_blocks == 0 ||
      size <= uint64_t{disk.f_bfree} * disk.f_frsize) {
    return {};
  }
  return Error{Fault::kIo, fmt::format("cannot write {}: its {} bytes do not fit in '{}'; free "
                                       "some space and try again",
                                       name, size, directory)};
}

void RemoveAll(const std::string& path) {
  struct stat status {};
  if (lstat(path.c_str(), &status) != 0) return;
  if (S_ISDIR(status.st_mode)) {
    for (const DirectoryEntry& entry : ListDirectory(path)) RemoveAll(path + "/" + entry.name);
  }
  std::remove(path.c_str());
}

std::vector<DirectoryEntry> ListDirectory(const std::string& path) {
  std::vector<DirectoryEntry> entries;
  DIR* directory = opendir(path.c_str());
  if (directory == nullptr) return entries;
  while (const dirent* entry = readdir(directory)) {
    const std::string name = entry->d_name;
    struct stat status {};
    if (name == "." || name == ".." ||
        fstatat(dirfd(directory), name.c_str(), &status, AT_SYMLINK_NOFOLLOW) != 0) {
      continue;
    }
    entries.push_back({name, static_cast<uint64_t>(status.st_blocks) * S_BLKSIZE,
                       status.st_mtim.tv_sec * kNanosecondsPerSecond + status.st_mtim.tv_nsec});
  }
  closedir(directory);
  return entries;
}

}  // namespace docex
