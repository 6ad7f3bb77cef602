// Reserves addresses for the whole capacity at once, and backs them step by step.
#include "core/base/large_buffer.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <new>

namespace docex {
namespace {

constexpr uint64_t kMostInMemory = uint64_t{96} << 20;
constexpr uint64_t kLeastStep = 64 << 10;
constexpr uint64_t kMostStep = 4 << 20;
constexpr uint64_t kHugePage = 2 << 20;
// The heap gives the same pages again and again, which spares a fault for each.
constexpr uint64_t kMostOnHeap = 1 << 20;

std::atomic<uint64_t> all_in_memory = 0;

int CreateNameless(const std::string& folder) {
  int file = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (file >= 0) return file;
  std::string path = folder + "/docex-XXXXXX";
  file = mkostemp(path.data(), O_CLOEXEC);
  if (file >= 0) unlink(path.c_str());
  return file;
}

}  // namespace

LargeBuffer::LargeBuffer(uint64_t capacity, std::string folder)
    : capacity_(capacity), folder_(std::move(folder)) {}

LargeBuffer::~LargeBuffer() {
  Close();
  if (!addresses_.empty()) munmap(addresses_.data(), addresses_.size());
  all_in_memory -= in_memory_;
}

void LargeBuffer::Close() {
  if (file_ >= 0) close(file_);
  file_ = -1;
  capacity_ = size_;
}

Result<uint8_t*> LargeBuffer::Extend(uint64_t count) {
  if (count > capacity_ - size_) return Error{Fault::kCorrupt, "it unpacks to more than it may"};
  if (data_ == nullptr) DOCEX_TRY(ReserveAddresses());
  while (in_memory_ + in_file_ < size_ + count + kSlack) {
    const uint64_t held = in_memory_ + in_file_;
    const uint64_t step = std::clamp(held > 0 ? held : std::bit_ceil(count), kLeastStep, kMostStep);
    if (!GrowInMemory(step)) DOCEX_TRY(GrowInFile(step));
  }
  size_ += count;
  return data_ + size_ - count;
}

Status LargeBuffer::Append(ByteView bytes) {
  if (bytes.empty()) return {};
  DOCEX_ASSIGN(uint8_t* const end, Extend(bytes.size()));
  std::memcpy(end, bytes.data(), bytes.size());
  return {};
}

Status LargeBuffer::ReserveAddresses() {
  if (capacity_ <= kMostOnHeap && all_in_memory + kMostOnHeap <= kMostInMemory) {
    small_ = std::make_unique_for_overwrite<uint8_t[]>(capacity_ + kSlack);
    data_ = small_.get();
    all_in_memory += in_memory_ = capacity_ + kSlack;
    return {};
  }
  const size_t size = capacity_ + kSlack + kMostStep + kHugePage;
  void* start = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) {
    return Error{Fault::kIo, fmt::format("cannot reserve {} bytes of addresses: {}; see ulimit -v",
                                         size, std::strerror(errno))};
  }
  addresses_ = {static_cast<uint8_t*>(start), size};
  data_ = addresses_.data() + -reinterpret_cast<uintptr_t>(start) % kHugePage;
  return {};
}

bool LargeBuffer::GrowInMemory(uint64_t step) {
  if (in_file_ > 0) return false;
  uint8_t* const end = data_ + in_memory_;
  if ((all_in_memory += step) > kMostInMemory || mprotect(end, step, PROT_READ | PROT_WRITE) != 0) {
    all_in_memory -= step;
    return false;
  }
  // Faulting small pages in one by one takes longer than filling them.
  if (step >= kHugePage) madvise(end, step, MADV_HUGEPAGE);
  in_memory_ += step;
  return true;
}

Status LargeBuffer::GrowInFile(uint64_t step) {
  const char* preferred = std::getenv("TMPDIR");
  const std::string fallback = preferred != nullptr && *preferred != '\0' ? preferred : "/tmp";
  const std::string& folder = folder_.empty() ? fallback : folder_;
  if (file_ < 0) file_ = CreateNameless(folder);
  // Allocating first makes a full disk an error here, and not a signal at some later write.
  int failure = file_ < 0 ? errno : posix_fallocate(file_, in_file_, step);
  if (failure == 0 && mmap(data_ + in_memory_ + in_file_, step, PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_FIXED, file_, in_file_) == MAP_FAILED) {
    failure = errno;
  }
  if (failure != 0) {
    return Error{Fault::kIo,
                 fmt::format("cannot unpack into a temporary file in '{}': {}{}", folder,
                             std::strerror(failure),
                             folder_.empty() ? "; TMPDIR can name another folder" : "")};
  }
  in_file_ += step;
  return {};
}

ZeroedMemory::ZeroedMemory(size_t size) {
  constexpr size_t kCacheLine = 64;
  if (size <= kMostOnHeap) {
    small_.resize(size + kCacheLine);
    data_ = small_.data() + -reinterpret_cast<uintptr_t>(small_.data()) % kCacheLine;
    return;
  }
  const size_t reserved = size + kHugePage;
  void* start = mmap(nullptr, reserved, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  addresses_ = {static_cast<uint8_t*>(start), reserved};
  data_ = addresses_.data() + -reinterpret_cast<uintptr_t>(start) % kHugePage;
  madvise(data_, size, MADV_HUGEPAGE);
}

ZeroedMemory::~ZeroedMemory() {
  if (!addresses_.empty()) munmap(addresses_.data(), addresses_.size());
}

}  // namespace docex
