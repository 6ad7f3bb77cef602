#include "plugin/os/file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>

#include "plugin/os/folder_lock.h"
#include "plugin/os/posix/posix.h"

namespace docex {
namespace os {
namespace {

FileInfo::Kind KindOf(mode_t mode) {
  if (S_ISREG(mode)) return FileInfo::Kind::kFile;
  if (S_ISDIR(mode)) return FileInfo::Kind::kFolder;
  if (S_ISLNK(mode)) return FileInfo::Kind::kLink;
  return S_ISBLK(mode) ? FileInfo::Kind::kDisk : FileInfo::Kind::kOther;
}

template <typename Subject>
FileInfo Ask(int (*question)(Subject, struct stat*), Subject subject) {
  struct stat status {};
  if (question(subject, &status) != 0) return {};
  const timespec& modified = ModifiedOf(status);
  return {.kind = KindOf(status.st_mode),
          .size = static_cast<uint64_t>(status.st_size),
          .disk_size = static_cast<uint64_t>(status.st_blocks) * 512,
          .modified =
              std::chrono::seconds(modified.tv_sec) + std::chrono::nanoseconds(modified.tv_nsec),
          .disk = static_cast<uint64_t>(status.st_dev),
          .number = status.st_ino,
          .names = status.st_nlink,
          .mode = status.st_mode & 07777U,
          .owner = status.st_uid,
          .group = status.st_gid};
}

int FlagsFor(Access access) {
  switch (access) {
    case Access::kRead:
      break;
    case Access::kReadPlain:
      return O_RDONLY | O_NOFOLLOW | O_NONBLOCK;
    case Access::kUpdatePlain:
      return O_RDWR | O_NOFOLLOW | O_NONBLOCK;
    case Access::kWriteStream:
      return O_WRONLY;
    case Access::kAppend:
      return O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW;
    case Access::kCreate:
      return O_WRONLY | O_CREAT | O_EXCL;
  }
  return O_RDONLY;
}

}  // namespace

FileInfo InfoOf(const std::string& path) { return Ask<const char*>(stat, path.c_str()); }
FileInfo LinkInfoOf(const std::string& path) { return Ask<const char*>(lstat, path.c_str()); }
FileInfo InfoOf(int fd) { return Ask<int>(fstat, fd); }

bool IsOurs(int fd) {
  const FileInfo info = InfoOf(fd);
  return info.exists() && info.owner == geteuid();
}

bool May(Right right, const std::string& path) {
  const int wanted = right == Right::kRead ? R_OK : right == Right::kWrite ? W_OK : X_OK;
  return access(path.c_str(), wanted) == 0;
}

Descriptor Open(const std::string& path, Access access) {
  return Descriptor(open(path.c_str(), FlagsFor(access) | O_CLOEXEC, 0666));
}

Descriptor CreateNameless(const std::string& folder) {
#if defined(O_TMPFILE)
  if (Descriptor file(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600)); file.is_open()) {
    return file;
  }
#endif
  std::string path = folder + "/docex-XXXXXX";
  Descriptor file(mkostemp(path.data(), O_CLOEXEC));
  if (file.is_open()) unlink(path.c_str());
  return file;
}

uint64_t PositionOf(int fd) { return std::max<off_t>(0, lseek(fd, 0, SEEK_CUR)); }

bool Rewind(int fd) { return lseek(fd, 0, SEEK_SET) == 0; }

size_t ReadAt(int fd, uint64_t position, std::span<uint8_t> buffer) {
  return std::max<ssize_t>(0, pread(fd, buffer.data(), buffer.size(), position));
}

bool WriteAt(int fd, uint64_t position, ByteView bytes) {
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(fd, bytes.data(), std::min(bytes.size(), size_t{1} << 30), position);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return false;
    bytes = bytes.subspan(written);
    position += written;
  }
  return true;
}

bool Resize(int fd, uint64_t size) { return ftruncate(fd, size) == 0; }

void AllowHoles(int /*fd*/) {}

void SyncNames(const std::string& folder) { fsync(Open(folder, Access::kRead).get()); }

bool TryLock(int fd, bool exclusive) {
  return flock(fd, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0;
}

bool SetMode(int fd, uint32_t mode) { return fchmod(fd, mode) == 0; }
bool SetMode(const std::string& path, uint32_t mode) { return chmod(path.c_str(), mode) == 0; }

// Only root may give a file away. Where it cannot keep its owner, it loses its set-id bits. A file
// under a new name is ours, and takes only the group that its mode was meant for.
void CopyPermissions(const std::string& /*path*/, const FileInfo& from, int to, bool replaces) {
  const bool same_owner =
      fchown(to, replaces ? from.owner : geteuid(), from.group) == 0 && replaces;
  SetMode(to, from.mode & (same_owner ? 07777 : 0777));
}

uint32_t SetModeMask(uint32_t mask) { return umask(mask); }

bool SetModified(const std::string& path, std::chrono::nanoseconds time) {
  const timespec when{time / std::chrono::seconds(1), (time % std::chrono::seconds(1)).count()};
  return utimensat(AT_FDCWD, path.c_str(), std::array{when, when}.data(), 0) == 0;
}

bool Touch(const std::string& path) { return utimensat(AT_FDCWD, path.c_str(), nullptr, 0) == 0; }

bool Rename(const std::string& from, const std::string& to) {
  return rename(from.c_str(), to.c_str()) == 0;
}

// Not every file system can do both in one step.
bool RenameToFreeName(const std::string& from, const std::string& to) {
  if (!LinkInfoOf(to).exists()) return Rename(from, to);
  errno = EEXIST;
  return false;
}

bool HardLink(const std::string& from, const std::string& to) {
  return link(from.c_str(), to.c_str()) == 0;
}

bool RemoveFile(const std::string& path) { return unlink(path.c_str()) == 0; }
bool RemoveFolder(const std::string& path) { return rmdir(path.c_str()) == 0; }

bool MakeFolder(const std::string& path, bool is_private) {
  return mkdir(path.c_str(), is_private ? 0700 : 0777) == 0;
}

std::optional<std::vector<std::string>> ReadNames(const std::string& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  errno = error.value();
  return error ? std::nullopt : std::optional(std::move(names));
}

bool HasModesAndLinks() { return true; }

std::optional<std::string> ReadLink(const std::string& path) {
  std::error_code error;
  const std::filesystem::path target = std::filesystem::read_symlink(path, error);
  errno = error.value();
  return error ? std::nullopt : std::optional(target.string());
}

bool MakeLink(const std::string& path, const std::string& target) {
  return symlink(target.c_str(), path.c_str()) == 0;
}

std::optional<Space> SpaceIn(const std::string& folder) {
  std::error_code error;
  const std::filesystem::space_info disk = std::filesystem::space(folder, error);
  if (error || disk.capacity == 0) return std::nullopt;
  return Space{disk.free, disk.available};
}

bool MappingsPinFiles() { return false; }

Mapping::Mapping(int fd, size_t size, [[maybe_unused]] bool eager) {
  int flags = MAP_PRIVATE;
#if defined(MAP_POPULATE)
  if (eager) flags |= MAP_POPULATE;
#endif
  const void* address = mmap(nullptr, size, PROT_READ, flags, fd, 0);
  if (address != MAP_FAILED) view_ = {static_cast<const uint8_t*>(address), size};
}

Mapping::~Mapping() {
  if (!view_.empty()) munmap(const_cast<uint8_t*>(view_.data()), view_.size());
}

}  // namespace os

FolderLock::FolderLock(const std::string& path, Mode mode)
    : file_(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  const int kind = mode == Mode::kShared ? LOCK_SH : LOCK_EX;
  held_ = flock(file_.get(), mode == Mode::kIfFree ? kind | LOCK_NB : kind) == 0;
  busy_ = !held_ && errno == EWOULDBLOCK;
}

void FolderLock::Release() { file_.Close(); }

}  // namespace docex
