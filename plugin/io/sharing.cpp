#include "plugin/io/sharing.h"

#include "plugin/os/file.h"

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

bool IsShared(const std::string& path) {
  return !TheSharedFolder().prefix.empty() && path.starts_with(TheSharedFolder().prefix);
}

void ApplySharing(const std::string& path, int file) {
  constexpr uint32_t kSetGroup = 02000;
  const os::FileInfo info = IsShared(path) ? os::InfoOf(file) : os::FileInfo();
  if (!info.exists()) return;
  const Sharing& sharing = TheSharedFolder().sharing;
  uint32_t mode = sharing.bits | (sharing.exact ? 0 : info.mode & 0777);
  if (info.is_folder()) {
    // Whoever may list it may enter it, and what is made in it keeps its group.
    mode |= (mode & 0444) >> 2;
    if ((mode & 0060) != 0) mode |= kSetGroup;
  }
  if (mode != info.mode) os::SetMode(file, mode);
}

}  // namespace docex
