// What can be told about a hook from its text. Running it would be surer, but runs the user's
// checks.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace docex {

bool IsExecutable(const std::string& path);

// The words after "#!". Empty if there is no such line, and then git has sh run it.
std::vector<std::string> InterpreterOf(std::string_view script);
// Whether a POSIX shell runs all of it.
bool IsShellScript(std::string_view script);

// Whether `words` stand anywhere outside a comment.
bool Mentions(std::string_view script, std::string_view words);

// Whether that hook manager wrote it.
bool IsFromPreCommit(std::string_view script);
bool IsFromLefthook(std::string_view script);

}  // namespace docex
