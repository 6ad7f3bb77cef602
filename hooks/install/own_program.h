// A desktop client may run git with a PATH that lacks docex. So each command line that we give git
// also names the place that docex had when it was installed.
#pragma once

#include <string>

namespace docex {

// The start of a line for git's shell, which sets $docex to one of our programs. PATH comes first,
// so that an upgrade into another folder takes effect. It starts no process.
std::string FindOwnProgram(const std::string& name = "git-docex");

}  // namespace docex
