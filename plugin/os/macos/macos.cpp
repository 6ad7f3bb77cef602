// What macOS does differently from Linux.
#include <crt_externs.h>
#include <fcntl.h>
#include <libproc.h>
#include <mach-o/dyld.h>
#include <sys/ioctl.h>
#include <sys/sysctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <thread>

#include "plugin/os/file.h"
#include "plugin/os/path.h"
#include "plugin/os/posix/posix.h"
#include "plugin/os/self.h"

namespace docex::os {

const timespec& ModifiedOf(const struct stat& status) { return status.st_mtimespec; }

char** Environment() { return *_NSGetEnviron(); }

bool OpenPipe(std::array<int, 2>& ends) {
  const std::unique_lock<std::mutex> no_new_programs = HoldPipes();
  if (pipe(ends.data()) != 0) return false;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  return true;
}

std::unique_lock<std::mutex> HoldPipes() {
  static std::mutex mutex;
  return std::unique_lock(mutex);
}

int ParentOf(int process) {
  if (process == 0) return getppid();
  proc_bsdshortinfo info{};
  const int size = proc_pidinfo(process, PROC_PIDT_SHORTBSDINFO, 0, &info, sizeof info);
  return size == sizeof info ? static_cast<int>(info.pbsi_ppid) : 0;
}

// The answer is the count of arguments, the program's path, padding of zeros, then the arguments.
std::vector<std::string> CommandOf(int process) {
  std::array<int, 3> question{CTL_KERN, KERN_PROCARGS2, process};
  std::string answer(std::max<long>(sysconf(_SC_ARG_MAX), 1 << 20), '\0');
  size_t size = answer.size();
  int count = 0;
  if (sysctl(question.data(), question.size(), answer.data(), &size, nullptr, 0) != 0 ||
      size < sizeof count) {
    return {};
  }
  answer.resize(size);
  std::memcpy(&count, answer.data(), sizeof count);
  std::vector<std::string> words;
  for (size_t at = answer.find_first_not_of('\0', answer.find('\0', sizeof count));
       at < size && std::ssize(words) < count; at += words.back().size() + 1) {
    words.emplace_back(&answer[at]);
  }
  return std::ssize(words) == count ? words : std::vector<std::string>();
}

const char* SystemCurlName() { return "/usr/lib/libcurl.4.dylib"; }

void TuneLibrary() {}

bool MayDecomposeNames() { return true; }

Descriptor CreateUnnamed(const std::string& /*folder*/) { return {}; }

bool GiveName(int /*fd*/, const std::string& /*path*/) {
  errno = ENOTSUP;
  return false;
}

std::optional<uint64_t> DiskSize(int fd) {
  // DKIOCGETBLOCKSIZE and DKIOCGETBLOCKCOUNT of <sys/disk.h>, which cross compilers lack.
  uint32_t block = 0;
  uint64_t count = 0;
  if (ioctl(fd, _IOR('d', 24, uint32_t), &block) != 0) return std::nullopt;
  if (ioctl(fd, _IOR('d', 25, uint64_t), &count) != 0) return std::nullopt;
  return block * count;
}

bool CanWriteBack(int /*fd*/) { return false; }

void StartWriteBack(int /*fd*/, uint64_t /*position*/, uint64_t /*size*/) {}

// fsync stops at the disk's cache, but is all that some file systems have.
bool Sync(int fd) { return fcntl(fd, F_FULLFSYNC) == 0 || (errno != EIO && fsync(fd) == 0); }

bool SyncBelow(const std::string& folder) {
  const int failure = sync_volume_np(folder.c_str(), SYNC_VOLUME_FULLSYNC | SYNC_VOLUME_WAIT);
  // Not every file system can.
  if (failure != 0) sync();
  errno = failure;
  return failure != EIO;
}

std::string OwnPath() {
  uint32_t size = 0;
  _NSGetExecutablePath(nullptr, &size);
  std::vector<char> path(size);
  return _NSGetExecutablePath(path.data(), &size) == 0 ? RealPath(path.data()) : "";
}

size_t CountCores() { return std::max(1U, std::thread::hardware_concurrency()); }

}  // namespace docex::os
