// A buffer for results that may be far larger than the heap should be, such as an unpacked archive.
// All buffers together take at most 96 MiB of memory. The rest goes into mapped files that have no
// name, so nothing is left behind however the process ends.
#pragma once

#include <memory>
#include <string>

#include "core/base/machine.h"
#include "docex/bytes.h"

namespace docex {

// Its bytes never move, so a view stays valid while the buffer grows.
class LargeBuffer {
 public:
  // So many bytes past the end may be written and read, which lets a copy move whole words.
  static constexpr size_t kSlack = 32;

  // The file goes in `folder`; if that is empty, in $TMPDIR or /tmp.
  LargeBuffer(uint64_t capacity, std::string folder);
  LargeBuffer(const LargeBuffer&) = delete;
  LargeBuffer& operator=(const LargeBuffer&) = delete;
  ~LargeBuffer();

  // Adds `count` bytes of no particular value, and returns the first. Fails with kCorrupt past the
  // capacity, and with kIo if the disk is full.
  Result<uint8_t*> Extend(uint64_t count);
  Status Append(ByteView bytes);
  Sink sink() {
    return [this](ByteView piece) { return Append(piece); };
  }
  void Truncate(uint64_t size) { size_ = size; }
  // Gives up the file descriptor, of which a process has few. The buffer must not grow afterwards.
  void Close();

  uint8_t* data() { return data_; }
  uint64_t size() const { return size_; }
  ByteView view() const { return {data_, size_}; }

 private:
  Status ReserveAddresses();
  bool GrowInMemory(uint64_t step);

  uint64_t capacity_;
  std::unique_ptr<uint8_t[]> small_;  // In place of addresses, for a small capacity.
  std::span<uint8_t> addresses_;
  uint8_t* data_ = nullptr;
  uint64_t size_ = 0;
  uint64_t in_memory_ = 0;     // The first so many bytes are memory,
  machine::BackingFile file_;  // and the next are this.
};

// Zero bytes for a table that is read at random, and so must never lie in a file. They are aligned
// to a cache line. Throws std::bad_alloc, as `new` does.
class ZeroedMemory {
 public:
  explicit ZeroedMemory(size_t size);
  ZeroedMemory(const ZeroedMemory&) = delete;
  ZeroedMemory& operator=(const ZeroedMemory&) = delete;
  ~ZeroedMemory();

  void* data() { return data_; }

 private:
  Bytes small_;
  std::span<uint8_t> addresses_;
  uint8_t* data_ = nullptr;
};

}  // namespace docex
