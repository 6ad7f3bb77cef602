// Files and folders. Where Windows refuses a call because another program has the file open, as a
// virus scanner does for a moment, the call waits some seconds for that to pass.
#pragma once

#include <optional>
#include <vector>

#include "plugin/os/descriptor.h"

namespace docex::os {

struct FileInfo {
  enum class Kind { kMissing, kFile, kFolder, kLink, kDisk, kOther };

  bool exists() const { return kind != Kind::kMissing; }
  bool is_file() const { return kind == Kind::kFile; }
  bool is_folder() const { return kind == Kind::kFolder; }
  bool IsSameAs(const FileInfo& other) const {
    return exists() && other.exists() && disk == other.disk && number == other.number;
  }

  Kind kind = Kind::kMissing;  // Also after any other failure.
  uint64_t size = 0;
  uint64_t disk_size = 0;
  std::chrono::nanoseconds modified{};  // Since 1970.
  uint64_t disk = 0;
  uint64_t number = 0;
  uint64_t names = 0;  // How many hard links it has.
  // As chmod takes it. Windows knows only whether a file is read-only.
  uint32_t mode = 0;
  uint32_t owner = 0;
  uint32_t group = 0;
};

FileInfo InfoOf(const std::string& path);
// Of a symbolic link itself.
FileInfo LinkInfoOf(const std::string& path);
FileInfo InfoOf(int fd);
// Whether the user that we run as owns it.
bool IsOurs(int fd);

// Whether that user may do so. Windows lets any file be run.
enum class Right { kRead, kWrite, kRun };
bool May(Right right, const std::string& path);

enum class Access {
  kRead,
  kReadPlain,    // These two follow no link, and wait for no pipe.
  kUpdatePlain,  // For reading and writing.
  kWriteStream,  // For a pipe or a device.
  kAppend,       // Creates the file if need be. What several processes write is all kept.
  kCreate,       // For writing. Fails if the name is taken.
};
Descriptor Open(const std::string& path, Access access);
// A private file that goes when it is closed, however the process ends.
Descriptor CreateNameless(const std::string& folder);
// A file that goes in the same way unless it is given a name. Only Linux has these.
Descriptor CreateUnnamed(const std::string& folder);
bool GiveName(int fd, const std::string& path);

uint64_t PositionOf(int fd);
bool Rewind(int fd);
// Returns how many bytes came. A failure is an early end.
size_t ReadAt(int fd, uint64_t position, std::span<uint8_t> buffer);
bool WriteAt(int fd, uint64_t position, ByteView bytes);
bool Resize(int fd, uint64_t size);
// Lets the parts of a new file that are never written take no space.
void AllowHoles(int fd);
// Of a kDisk.
std::optional<uint64_t> DiskSize(int fd);

// Whether StartWriteBack gains anything for this file.
bool CanWriteBack(int fd);
// Has the disk begin on a range, without waiting for it.
void StartWriteBack(int fd, uint64_t position, uint64_t size);
// These return once a loss of power would no longer undo the writes.
bool Sync(int fd);
// For a rename in `folder`. Not every file system can.
void SyncNames(const std::string& folder);
// For all that we and our children have written below `folder`.
bool SyncBelow(const std::string& folder);

// Advisory, and for as long as the file is open. False if someone else holds it.
bool TryLock(int fd, bool exclusive);

bool SetMode(int fd, uint32_t mode);
bool SetMode(const std::string& path, uint32_t mode);
// Gives a new version of the file at `path` that file's permissions, as far as we may. One that
// `replaces` it takes its owner too.
void CopyPermissions(const std::string& path, const FileInfo& from, int to, bool replaces);
// The bits that new files do not get, from now on and in our children. Returns the earlier ones.
uint32_t SetModeMask(uint32_t mask);
bool SetModified(const std::string& path, std::chrono::nanoseconds time);
// To now, which needs only the right to write.
bool Touch(const std::string& path);

// Replaces `to` in one step. On Windows that fails while a Mapping of `to` lives.
bool Rename(const std::string& from, const std::string& to);
// Also for a folder. Fails if `to` exists.
bool RenameToFreeName(const std::string& from, const std::string& to);
bool HardLink(const std::string& from, const std::string& to);
bool RemoveFile(const std::string& path);
// Only an empty one.
bool RemoveFolder(const std::string& path);
// A private one is closed to other users.
bool MakeFolder(const std::string& path, bool is_private = false);
// Nothing unless all of the folder can be read.
std::optional<std::vector<std::string>> ReadNames(const std::string& folder);
inline std::vector<std::string> ListNames(const std::string& folder) {
  return ReadNames(folder).value_or(std::vector<std::string>());
}

// Whether files have executable bits, and anyone may make symbolic links. Not on Windows, where the
// next two fail.
bool HasModesAndLinks();
std::optional<std::string> ReadLink(const std::string& path);
bool MakeLink(const std::string& path, const std::string& target);

struct Space {
  uint64_t free;
  uint64_t available;  // To users other than root.
};
// Nothing if the file system does not tell.
std::optional<Space> SpaceIn(const std::string& folder);

// Whether a Mapping keeps every program from removing its file, as on Windows.
bool MappingsPinFiles();

// A file's bytes, read-only. They outlive the descriptor.
class Mapping {
 public:
  Mapping() = default;
  // `eager` reads all pages at once. The view is empty after a failure.
  Mapping(int fd, size_t size, bool eager);
  Mapping(Mapping&& other) noexcept : view_(std::exchange(other.view_, {})) {}
  Mapping& operator=(Mapping&& other) noexcept {
    std::swap(view_, other.view_);
    return *this;
  }
  ~Mapping();

  ByteView view() const { return view_; }

 private:
  ByteView view_;
};

}  // namespace docex::os
