// The small texts around a repository: what git says, hook scripts and notes.
#pragma once

#include <string>
#include <string_view>

namespace docex {

// A file's content. Empty if it cannot be read.
std::string ReadText(const std::string& path);

// Less its newline.
std::string FirstLine(std::string_view text);

}  // namespace docex
