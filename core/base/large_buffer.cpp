// Reserves addresses for the whole capacity at once, and backs them step by step.
#include "core/base/large_buffer.h"

#include <algorithm>
#include <atomic>
#include <bit>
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

uint8_t* AlignedStart(std::span<uint8_t> bytes, size_t alignment) {
  return bytes.data() + -reinterpret_cast<uintptr_t>(bytes.data()) % alignment;
}

}  // namespace

LargeBuffer::LargeBuffer(uint64_t capacity, std::string folder)
    : capacity_(capacity), file_(std::move(folder)) {}

LargeBuffer::~LargeBuffer() {
  machine::ReleaseAddresses(addresses_);
  all_in_memory -= in_memory_;
}

void LargeBuffer::Close() {
  file_.Close();
  capacity_ = size_;
}

Result<uint8_t*> LargeBuffer::Extend(uint64_t count) {
  if (count > capacity_ - size_) return Error{Fault::kCorrupt, "it unpacks to more than it may"};
  if (data_ == nullptr) DOCEX_TRY(ReserveAddresses());
  while (in_memory_ + file_.size() < size_ + count + kSlack) {
    const uint64_t held = in_memory_ + file_.size();
    const uint64_t step = std::clamp(held > 0 ? held : std::bit_ceil(count), kLeastStep, kMostStep);
    if (!GrowInMemory(step)) DOCEX_TRY(file_.Back({data_ + held, step}));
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
  DOCEX_ASSIGN(addresses_, machine::ReserveAddresses(capacity_ + kSlack + kMostStep + kHugePage));
  data_ = AlignedStart(addresses_, kHugePage);
  return {};
}

bool LargeBuffer::GrowInMemory(uint64_t step) {
  if (file_.size() > 0) return false;
  // Faulting small pages in one by one takes longer than filling them.
  if ((all_in_memory += step) > kMostInMemory ||
      !machine::BackWithMemory({data_ + in_memory_, step}, step >= kHugePage)) {
    all_in_memory -= step;
    return false;
  }
  in_memory_ += step;
  return true;
}

ZeroedMemory::ZeroedMemory(size_t size) {
  constexpr size_t kCacheLine = 64;
  if (size <= kMostOnHeap) {
    small_.resize(size + kCacheLine);
    data_ = AlignedStart(small_, kCacheLine);
    return;
  }
  const Result<std::span<uint8_t>> reserved = machine::ReserveAddresses(size + kHugePage);
  if (!reserved.ok()) throw std::bad_alloc();
  addresses_ = *reserved;
  data_ = AlignedStart(addresses_, kHugePage);
  if (machine::BackWithMemory({data_, size}, /*huge_pages=*/true)) return;
  machine::ReleaseAddresses(addresses_);
  throw std::bad_alloc();
}

ZeroedMemory::~ZeroedMemory() { machine::ReleaseAddresses(addresses_); }

}  // namespace docex
