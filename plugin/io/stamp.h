// Tells whether a file has changed, without reading it.
#pragma once

#include "plugin/os/file.h"

namespace docex {

// Differs once a regular file is created, written to, replaced or removed. Anything that is not a
// regular file has the stamp of a missing one.
class Stamp {
 public:
  Stamp() = default;
  explicit Stamp(const os::FileInfo& info) {
    if (!info.is_file()) return;
    number_ = info.number;
    size_ = info.size;
    modified_ = info.modified;
  }
  static Stamp Of(const std::string& path) { return Stamp(os::InfoOf(path)); }

  bool operator==(const Stamp&) const = default;

 private:
  uint64_t number_ = 0;
  uint64_t size_ = 0;
  std::chrono::nanoseconds modified_{};
};

}  // namespace docex
