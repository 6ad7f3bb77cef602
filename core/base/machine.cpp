#include "core/base/machine.h"

#include <fmt/core.h>

#if defined(_WIN32)
#include <windows.h>
#else
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#endif
#if defined(__linux__) && defined(__aarch64__)
#include <sys/auxv.h>
#endif

#include <cerrno>
#include <cstdlib>
#include <cstring>

namespace docex::machine {

#if defined(_WIN32)

Result<std::span<uint8_t>> ReserveAddresses(size_t size) {
  void* start = VirtualAlloc(nullptr, size, MEM_RESERVE, PAGE_NOACCESS);
  if (start != nullptr) return std::span(static_cast<uint8_t*>(start), size);
  return Error{Fault::kIo, fmt::format("cannot reserve {} bytes of addresses", size)};
}

void ReleaseAddresses(std::span<uint8_t> addresses) {
  if (!addresses.empty()) VirtualFree(addresses.data(), 0, MEM_RELEASE);
}

bool BackWithMemory(std::span<uint8_t> addresses, bool /*huge_pages*/) {
  return VirtualAlloc(addresses.data(), addresses.size(), MEM_COMMIT, PAGE_READWRITE) != nullptr;
}

Status BackingFile::Back(std::span<uint8_t> addresses) {
  if (!BackWithMemory(addresses, /*huge_pages=*/false)) {
    return Error{Fault::kIo, "cannot unpack into the paging file; close programs, or let it grow"};
  }
  size_ += addresses.size();
  return {};
}

void BackingFile::Close() {}

#else

namespace {

int CreateNameless(const std::string& folder) {
#if defined(O_TMPFILE)
  if (const int file = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600); file >= 0) {
    return file;
  }
#endif
  std::string path = folder + "/docex-XXXXXX";
  const int file = mkostemp(path.data(), O_CLOEXEC);
  if (file >= 0) unlink(path.c_str());
  return file;
}

// Returns the cause of a failure, or 0.
int Allocate(int file, off_t start, off_t size) {
#if defined(__APPLE__)
  fstore_t wanted{.fst_flags = F_ALLOCATEALL, .fst_posmode = F_PEOFPOSMODE, .fst_length = size};
  if (fcntl(file, F_PREALLOCATE, &wanted) != 0 && errno == ENOSPC) return ENOSPC;
  return ftruncate(file, start + size) == 0 ? 0 : errno;
#else
  return posix_fallocate(file, start, size);
#endif
}

}  // namespace

Result<std::span<uint8_t>> ReserveAddresses(size_t size) {
  void* start = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start != MAP_FAILED) return std::span(static_cast<uint8_t*>(start), size);
  return Error{Fault::kIo, fmt::format("cannot reserve {} bytes of addresses: {}; see ulimit -v",
                                       size, std::strerror(errno))};
}

void ReleaseAddresses(std::span<uint8_t> addresses) {
  if (!addresses.empty()) munmap(addresses.data(), addresses.size());
}

bool BackWithMemory(std::span<uint8_t> addresses, [[maybe_unused]] bool huge_pages) {
  const bool backed = mprotect(addresses.data(), addresses.size(), PROT_READ | PROT_WRITE) == 0;
#if defined(MADV_HUGEPAGE)
  if (huge_pages) madvise(addresses.data(), addresses.size(), MADV_HUGEPAGE);
#endif
  return backed;
}

Status BackingFile::Back(std::span<uint8_t> addresses) {
  const char* preferred = std::getenv("TMPDIR");
  const std::string fallback = preferred != nullptr && *preferred != '\0' ? preferred : "/tmp";
  const std::string& folder = folder_.empty() ? fallback : folder_;
  if (file_ < 0) file_ = CreateNameless(folder);
  // Allocating first makes a full disk an error here, and not a signal at some later write.
  int failure = file_ < 0 ? errno : Allocate(file_, size_, addresses.size());
  if (failure == 0 && mmap(addresses.data(), addresses.size(), PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_FIXED, file_, size_) == MAP_FAILED) {
    failure = errno;
  }
  if (failure != 0) {
    return Error{Fault::kIo,
                 fmt::format("cannot unpack into a temporary file in '{}': {}{}", folder,
                             std::strerror(failure),
                             folder_.empty() ? "; TMPDIR can name another folder" : "")};
  }
  size_ += addresses.size();
  return {};
}

void BackingFile::Close() {
  if (file_ >= 0) close(file_);
  file_ = -1;
}

#endif

#if defined(__aarch64__)
bool HasPmull() {
#if defined(__linux__)
  return (getauxval(AT_HWCAP) & HWCAP_PMULL) != 0;
#else
  return true;  // Every Mac and every Windows machine has.
#endif
}
#endif

}  // namespace docex::machine
