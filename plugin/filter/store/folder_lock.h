// A lock on a folder. It needs no room on the disk, and ends with the process, however that ends.
#pragma once

#include "plugin/io/descriptor.h"

namespace docex {

// If the folder cannot be opened, or its file system has no locks, it is neither held nor busy.
class FolderLock {
 public:
  // The first two wait. kIfFree is exclusive, and does not.
  enum class Mode { kShared, kExclusive, kIfFree };

  FolderLock(const std::string& path, Mode mode);

  bool is_held() const { return held_; }
  // Whether kIfFree found that someone else holds it.
  bool is_busy() const { return busy_; }

 private:
  Descriptor folder_;
  bool held_ = false;
  bool busy_ = false;
};

}  // namespace docex
