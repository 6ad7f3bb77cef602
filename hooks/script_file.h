// The files of a hooks folder.
#pragma once

#include <unistd.h>

#include <string>

namespace docex {

// Ends the name of a hook that ours took the place of.
inline constexpr const char* kDisplaced = ".before-docex";

inline bool IsExecutable(const std::string& path) { return access(path.c_str(), X_OK) == 0; }

}  // namespace docex
