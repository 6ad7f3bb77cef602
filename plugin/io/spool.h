// Collects a stream of any size into an Input.
#pragma once

#include "plugin/io/input.h"

namespace docex {

// Holds a small stream in memory, and a large one in a file that has no name, so that nothing is
// left behind however the process ends.
class Spool {
 public:
  // The file goes in `directory`; by default in os::TemporaryRoot.
  explicit Spool(std::string directory = {}) : directory_(std::move(directory)) {}
  // For a result that is held beside thousands of others: it leaves the heap sooner.
  static Spool OneOfMany() {
    Spool spool;
    spool.memory_limit_ = size_t{64} << 10;
    return spool;
  }

  // Fails at once if the disk has no room for `size` bytes.
  Status CheckRoom(uint64_t size) const;
  Status Write(ByteView piece);
  // Valid until the Spool is moved or destroyed.
  Sink sink() {
    return [this](ByteView piece) { return Write(piece); };
  }
  uint64_t size() const { return size_; }
  // Call once, after the last Write.
  Result<Input> Finish();

 private:
  Status Spill(ByteView piece);

  std::string directory_;
  size_t memory_limit_ = size_t{1} << 20;
  Bytes memory_;
  Descriptor file_;
  uint64_t size_ = 0;
};

}  // namespace docex
