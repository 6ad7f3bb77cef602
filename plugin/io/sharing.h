// A folder that several users write to, such as a repository made by `git init --shared`. What we
// create there must be open to the others, whatever our umask. Changing the umask would do that,
// but also to every other file, and to the programs that we start.
#pragma once

#include <cstdint>
#include <string>

namespace docex {

struct Sharing {
  uint32_t bits = 0;   // Read and write permissions, such as 0660.
  bool exact = false;  // Whether they replace what the umask gave, or add to it.
};

// From now on MakeDirectories and Output follow `sharing` below `folder`, an absolute path. Call it
// before starting threads.
void ShareBelow(const std::string& folder, Sharing sharing);

bool IsShared(const std::string& path);
// Gives `file`, which is open and has or will get the name `path`, its shared permissions. Does
// nothing outside the shared folder, or if the file is someone else's.
void ApplySharing(const std::string& path, int file);

}  // namespace docex
