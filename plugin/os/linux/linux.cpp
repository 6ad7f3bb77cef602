// What Linux does differently from macOS.
#include <fcntl.h>
#include <fmt/core.h>
#include <linux/fs.h>
#include <linux/magic.h>
#include <malloc.h>
#include <sched.h>
#include <sys/auxv.h>
#include <sys/ioctl.h>
#include <sys/vfs.h>
#include <unistd.h>
#if defined(__GLIBC__)
#include <nss.h>
#endif

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "plugin/os/file.h"
#include "plugin/os/path.h"
#include "plugin/os/posix/posix.h"
#include "plugin/os/self.h"

namespace docex::os {
namespace {

std::string LinkTo(int fd) { return fmt::format("/proc/self/fd/{}", fd); }

// Empty if /proc does not tell.
std::string ReadOfProcess(int process, std::string_view name) {
  const std::string path =
      fmt::format("/proc/{}/{}", process == 0 ? "self" : std::to_string(process), name);
  Bytes text;
  static_cast<void>(ReadAll(Open(path, Access::kRead).get(), docex::AppendTo(text), path));
  return std::string(AsText(text));
}

}  // namespace

const timespec& ModifiedOf(const struct stat& status) { return status.st_mtim; }

char** Environment() { return environ; }

bool OpenPipe(std::array<int, 2>& ends) { return pipe2(ends.data(), O_CLOEXEC) == 0; }

std::unique_lock<std::mutex> HoldPipes() { return {}; }

// Not getppid: /proc may belong to another namespace, where that number is a stranger's.
int ParentOf(int process) {
  constexpr std::string_view kField = "\nPPid:";
  const std::string status = ReadOfProcess(process, "status");
  const size_t at = status.find(kField);
  return at == std::string::npos ? 0 : std::atoi(&status[at + kField.size()]);
}

std::vector<std::string> CommandOf(int process) {
  const std::string text = ReadOfProcess(process, "cmdline");
  std::vector<std::string> words;
  for (size_t at = 0; at < text.size(); at += words.back().size() + 1)
    words.emplace_back(&text[at]);
  return words;
}

const char* SystemCurlName() { return "libcurl.so.4"; }

void TuneLibrary() {
#if defined(__GLIBC__)
  // Each level frees and allocates large tables; giving them back only to fault them in is slow.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 32 << 20);
  // A static program has no loader. The system's modules for other sources of names were built for
  // another C library, and would crash it.
  if (getauxval(AT_BASE) != 0) return;
  __nss_configure_lookup("hosts", "files dns");
  __nss_configure_lookup("passwd", "files");
#endif
}

bool MayDecomposeNames() { return false; }

Descriptor CreateUnnamed(const std::string& folder) {
  Descriptor file(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666));
  const bool can_be_named = file.is_open() && access(LinkTo(file.get()).c_str(), F_OK) == 0;
  return can_be_named ? std::move(file) : Descriptor();
}

bool GiveName(int fd, const std::string& path) {
  return linkat(AT_FDCWD, LinkTo(fd).c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

std::optional<uint64_t> DiskSize(int fd) {
  uint64_t size = 0;
  return ioctl(fd, BLKGETSIZE64, &size) == 0 ? std::optional(size) : std::nullopt;
}

bool CanWriteBack(int fd) {
  struct statfs system {};
  return fstatfs(fd, &system) != 0 || system.f_type != TMPFS_MAGIC;
}

void StartWriteBack(int fd, uint64_t position, uint64_t size) {
  sync_file_range(fd, position, size, SYNC_FILE_RANGE_WRITE);
}

bool Sync(int fd) { return fsync(fd) == 0; }

bool SyncBelow(const std::string& folder) { return syncfs(Open(folder, Access::kRead).get()) == 0; }

std::string OwnPath() {
  std::error_code error;
  std::string path = std::filesystem::read_symlink("/proc/self/exe", error);
  if (!error) return path;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): that is how the kernel passes it.
  const auto* started_as = reinterpret_cast<const char*>(getauxval(AT_EXECFN));
  return started_as != nullptr ? RealPath(started_as) : "";
}

size_t CountCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace docex::os
