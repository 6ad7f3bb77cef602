// Folders for the files that git can take only by name.
#pragma once

#include "plugin/git/repository.h"
#include "plugin/os/folder_lock.h"

namespace docex {

// A new folder in the repository, or in $TMPDIR if that is read-only. It goes when this is dropped.
class Scratch {
 public:
  // Also removes those that killed processes left.
  static Result<Scratch> Create(const Repository& repository);
  Scratch(Scratch&& other) noexcept
      : path_(std::exchange(other.path_, {})), lock_(std::move(other.lock_)) {}
  ~Scratch();

  const std::string& path() const { return path_; }
  // Makes a file here, and returns its path.
  Result<std::string> Write(const std::string& name, ByteView content) const;

 private:
  explicit Scratch(std::string path)
      : path_(std::move(path)), lock_(path_, FolderLock::Mode::kExclusive) {}

  std::string path_;
  FolderLock lock_;  // Tells others that the folder is in use.
};

// Removes the folders that killed processes left.
void RemoveAbandonedScratch(const Repository& repository);

}  // namespace docex
