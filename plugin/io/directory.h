// Folders, with the permissions of a shared repository.
#pragma once

#include <cstdint>
#include <vector>

#include "plugin/os/file.h"

namespace docex {

// What follows the last slash. For a path in a tree or a summary, which has no other separator.
inline std::string_view LastNameOf(std::string_view path) {
  return path.substr(path.rfind('/') + 1);
}

// Also true for a symbolic link that leads nowhere.
bool Exists(const std::string& path);

// Makes the folders on the way too. One that exists is no error.
Status MakeDirectories(const std::string& path);

// A new folder in `parent` that is closed to other users. Returns its path.
Result<std::string> MakePrivateDirectory(const std::string& parent);

// Fails if the disk that holds `directory` has no room for `size` bytes of what is called `name`.
Status CheckRoomIn(const std::string& directory, uint64_t size, std::string_view name);

// Removes a file, or a folder with all that it holds. It leaves what it cannot remove.
void RemoveAll(const std::string& path);

struct DirectoryEntry {
  std::string name;
  uint64_t disk_size = 0;
  std::chrono::nanoseconds modified{};  // Since 1970.
};

// Empty if the folder cannot be read.
std::vector<DirectoryEntry> ListDirectory(const std::string& path);

}  // namespace docex
