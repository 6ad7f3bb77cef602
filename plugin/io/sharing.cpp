#include "plugin/io/sharing.h"

#include <sys/stat.h>

namespace docex {
namespace {

struct SharedFolder {
  std::string prefix;  // Empty while nothing is shared.
  Sharing sharing;
};

SharedFolder& TheSharedFolder() {
  static SharedFolder folder;
  return folder;
}

}  // namespace

void ShareBelow(const std::string& folder, Sharing sharing) {
  TheSharedFolder() = {folder + "/", sharing};
}

void ApplySharing(const std::string& path, int file) {
  const auto& [prefix, sharing] = TheSharedFolder();
  struct stat status {};
  if (prefix.empty() || !path.starts_with(prefix) || fstat(file, &status) != 0) return;
  mode_t mode = sharing.bits | (sharing.exact ? 0 : status.st_mode & 0777);
  if (S_ISDIR(status.st_mode)) {
    // Whoever may list it may enter it, and what is made in it keeps its group.
    mode |= (mode & 0444) >> 2;
    if ((mode & 0060) != 0) mode |= S_ISGID;
  }
  if (mode != (status.st_mode & 07777)) fchmod(file, mode);
}

}  // namespace docex
