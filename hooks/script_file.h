// The files of a hooks folder.
#pragma once

#include <string>

namespace docex {

// Ends the name of a hook that ours took the place of.
inline constexpr const char* kDisplaced = ".before-docex";

// Empty if it cannot be read.
std::string ReadScript(const std::string& path);
bool IsExecutable(const std::string& path);

}  // namespace docex
