#include "plugin/filter/store/scratch.h"

#include <chrono>

#include "plugin/filter/store/places.h"
#include "plugin/io/output.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

// Where there are no locks, only age tells that a folder is abandoned.
constexpr std::chrono::hours kLongestUse{24};

std::string ScratchRoot(const Repository& repository) {
  return StateDirectory(repository) + "/tmp";
}

}  // namespace

Result<Scratch> Scratch::Create(const Repository& repository) {
  RemoveAbandonedScratch(repository);
  const bool writable = os::May(os::Right::kWrite, repository.common_dir());
  const std::string root = writable ? ScratchRoot(repository) : os::TemporaryRoot();
  DOCEX_TRY(MakeDirectories(root));
  // Until it has its own lock, the new folder looks abandoned.
  const FolderLock no_sweep(root, FolderLock::Mode::kShared);
  DOCEX_ASSIGN(std::string path, MakePrivateDirectory(root));
  return Scratch(std::move(path));
}

Scratch::~Scratch() {
  lock_.Release();
  if (!path_.empty()) RemoveAll(path_);
}

Result<std::string> Scratch::Write(const std::string& name, ByteView content) const {
  std::string path = path_ + "/" + name;
  DOCEX_ASSIGN(Output file, Output::Create(path, Output::Durability::kCache));
  DOCEX_TRY(file.Write(content));
  DOCEX_TRY(file.Commit());
  return path;
}

void RemoveAbandonedScratch(const Repository& repository) {
  const std::string root = ScratchRoot(repository);
  const FolderLock sweeping(root, FolderLock::Mode::kIfFree);
  if (sweeping.is_busy()) return;
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  for (const DirectoryEntry& entry : ListDirectory(root)) {
    const std::string path = root + "/" + entry.name;
    FolderLock lock(path, FolderLock::Mode::kIfFree);
    const bool old = now - entry.modified > kLongestUse;
    lock.Release();
    if ((sweeping.is_held() && lock.is_held()) || (old && !lock.is_busy())) RemoveAll(path);
  }
}

}  // namespace docex
