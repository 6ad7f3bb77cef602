// Questions about the names of files on this machine.
#pragma once

#include <string>

namespace docex::link {

// What follows the last slash.
std::string FileName(const std::string& path);

// Expands a leading "~" or "~user", since the far end's shell gets paths in quotes.
std::string ExpandHome(const std::string& path);

// Whether `path` leads to what is open as `fd`, as "/dev/stdout" does for 1.
bool IsOpenAs(const std::string& path, int fd);

}  // namespace docex::link
