// Tells whether a file has changed, without reading it.
#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <string>

namespace docex {

// Differs once a regular file is created, written to, replaced or removed. Anything that is not a
// regular file has the stamp of a missing one.
class Stamp {
 public:
  Stamp() = default;
  explicit Stamp(const struct stat& status);
  static Stamp Of(const std::string& path);

  bool operator==(const Stamp&) const = default;

 private:
  uint64_t inode_ = 0;
  int64_t size_ = 0;
  int64_t seconds_ = 0;
  int64_t nanoseconds_ = 0;
};

}  // namespace docex
