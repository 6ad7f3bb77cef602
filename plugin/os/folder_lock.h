// A lock on a folder. It ends with the process, however that ends.
#pragma once

#include "plugin/os/descriptor.h"

namespace docex {

// If the folder cannot be opened, or its file system has no locks, it is neither held nor busy.
class FolderLock {
 public:
  // The first two wait. kIfFree is exclusive, and does not.
  enum class Mode { kShared, kExclusive, kIfFree };

  FolderLock(const std::string& path, Mode mode);
  FolderLock(FolderLock&&) noexcept = default;
  ~FolderLock() { Release(); }

  bool is_held() const { return held_; }
  // Whether kIfFree found that someone else holds it.
  bool is_busy() const { return busy_; }
  // Call it before removing the folder.
  void Release();

 private:
  Descriptor file_;
  std::string stand_in_;  // Where a folder takes no lock, the file in it that does.
  bool held_ = false;
  bool busy_ = false;
};

}  // namespace docex
