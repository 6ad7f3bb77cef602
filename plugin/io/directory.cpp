#include "plugin/io/directory.h"

#include <fmt/core.h>

#include <random>

#include "plugin/io/sharing.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

// A smaller file fails soon enough by itself.
constexpr uint64_t kLeastCheckedSize = uint64_t{4} << 20;

bool MakeDirectory(const std::string& path) {
  if (!os::MakeFolder(path) && os::LastCause() != os::Cause::kExists) return false;
  // Also one that was there, which an older docex may have left closed to the others.
  if (IsShared(path)) ApplySharing(path, os::Open(path, os::Access::kReadPlain).get());
  return true;
}

}  // namespace

bool Exists(const std::string& path) { return os::LinkInfoOf(path).exists(); }

Status MakeDirectories(const std::string& path) {
  if (MakeDirectory(path)) return {};
  const size_t start = path.size() - os::NameOf(path).size();
  if (os::LastCause() == os::Cause::kMissing && start > 1) {
    DOCEX_TRY(MakeDirectories(path.substr(0, start - 1)));
    if (MakeDirectory(path)) return {};
  }
  return SystemError("create", path);
}

Result<std::string> MakePrivateDirectory(const std::string& parent) {
  for (std::random_device random;;) {
    std::string path = fmt::format("{}/docex-{:08x}", parent, random());
    if (os::MakeFolder(path, /*is_private=*/true)) return path;
    if (os::LastCause() != os::Cause::kExists) return SystemError("create a folder in", parent);
  }
}

Status CheckRoomIn(const std::string& directory, uint64_t size, std::string_view name) {
  if (size < kLeastCheckedSize) return {};
  const std::optional<os::Space> space = os::SpaceIn(directory);
  if (!space || size <= space->free) return {};
  return Error{Fault::kIo, fmt::format("cannot write {}: its {} bytes do not fit in '{}'; free "
                                       "some space and try again",
                                       name, size, directory)};
}

void RemoveAll(const std::string& path) {
  if (!os::LinkInfoOf(path).is_folder()) return static_cast<void>(os::RemoveFile(path));
  for (const std::string& name : os::ListNames(path)) RemoveAll(fmt::format("{}/{}", path, name));
  os::RemoveFolder(path);
}

std::vector<DirectoryEntry> ListDirectory(const std::string& path) {
  std::vector<DirectoryEntry> entries;
  for (std::string& name : os::ListNames(path)) {
    const os::FileInfo info = os::LinkInfoOf(fmt::format("{}/{}", path, name));
    if (info.exists()) entries.push_back({std::move(name), info.disk_size, info.modified});
  }
  return entries;
}

}  // namespace docex
