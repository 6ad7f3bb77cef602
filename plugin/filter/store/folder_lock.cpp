#include "plugin/filter/store/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>

namespace docex {

FolderLock::FolderLock(const std::string& path, Mode mode)
    : folder_(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  const int kind = mode == Mode::kShared ? LOCK_SH : LOCK_EX;
  held_ = flock(folder_.get(), mode == Mode::kIfFree ? kind | LOCK_NB : kind) == 0;
  busy_ = !held_ && errno == EWOULDBLOCK;
}

}  // namespace docex
