#include "plugin/filter/store/scratch.h"

#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <filesystem>

#include "plugin/filter/store/places.h"
#include "plugin/io/output.h"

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
  std::string root = ScratchRoot(repository);
  if (access(repository.common_dir().c_str(), W_OK) != 0) {
    std::error_code ignored;
    root = std::filesystem::temp_directory_path(ignored);
  }
  DOCEX_TRY(MakeDirectories(root));
  // Until it has its own lock, the new folder looks abandoned.
  const FolderLock no_sweep(root, FolderLock::Mode::kShared);
  std::string path = root + "/XXXXXX";
  if (mkdtemp(path.data()) == nullptr) return SystemError("create a folder in", root);
  return Scratch(std::move(path));
}

Scratch::~Scratch() {
  if (!path_.empty()) RemoveAll(path_);
}

Result<std::string> Scratch::Write(const std::string& name, ByteView content) const {
  std::string path = path_ + "/" + name;
  DOCEX_ASSIGN(Output file, Output::Create(path, Output::Durability::kCache));
  DOCEX_TRY(file.Write(content));
  DOCEX_TRY(file.Commit());
  return path;
}

Result<std::string> Scratch::WriteScript(const std::string& name,
                                         const std::string& commands) const {
  DOCEX_ASSIGN(std::string path, Write(name, AsBytes("#!/bin/sh\n" + commands + "\n")));
  if (chmod(path.c_str(), 0700) != 0) return SystemError("make executable", path);
  return path;
}

void RemoveAbandonedScratch(const Repository& repository) {
  const std::string root = ScratchRoot(repository);
  const FolderLock sweeping(root, FolderLock::Mode::kIfFree);
  if (sweeping.is_busy()) return;
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  for (const DirectoryEntry& entry : ListDirectory(root)) {
    const std::string path = root + "/" + entry.name;
    const FolderLock lock(path, FolderLock::Mode::kIfFree);
    const bool old = now - std::chrono::nanoseconds(entry.modified) > kLongestUse;
    if ((sweeping.is_held() && lock.is_held()) || (old && !lock.is_busy())) RemoveAll(path);
  }
}

}  // namespace docex
