#include "plugin/link/paths.h"

#include <pwd.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdlib>

namespace docex::link {

std::string FileName(const std::string& path) { return path.substr(path.rfind('/') + 1); }

std::string ExpandHome(const std::string& path) {
  if (!path.starts_with('~')) return path;
  const size_t end = std::min(path.find('/'), path.size());
  const char* home = std::getenv("HOME");
  if (end > 1) {
    const passwd* user = getpwnam(path.substr(1, end - 1).c_str());
    home = user != nullptr ? user->pw_dir : nullptr;
  }
  return home != nullptr ? home + path.substr(end) : path;
}

bool IsOpenAs(const std::string& path, int fd) {
  struct stat named {};
  struct stat open {};
  return stat(path.c_str(), &named) == 0 && fstat(fd, &open) == 0 && named.st_dev == open.st_dev &&
         named.st_ino == open.st_ino;
}

}  // namespace docex::link
