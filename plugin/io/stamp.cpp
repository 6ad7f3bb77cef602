#include "plugin/io/stamp.h"

namespace docex {

Stamp::Stamp(const struct stat& status) {
  if (!S_ISREG(status.st_mode)) return;
  inode_ = status.st_ino;
  size_ = status.st_size;
  seconds_ = status.st_mtim.tv_sec;
  nanoseconds_ = status.st_mtim.tv_nsec;
}

Stamp Stamp::Of(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? Stamp(status) : Stamp();
}

}  // namespace docex
