// Running what users have written for a shell: their command lines and their hooks. Each function
// gives the first arguments of an Invocation. docex's own work needs no shell.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace docex {

// `text` as one word for a POSIX shell.
std::string ShellQuote(std::string_view text);

namespace os {

// Runs `line` with `more` as further arguments. A shell begins its own complaints with `name`. On
// Windows, a line that holds only words and quotes is run without one.
std::vector<std::string> CommandForLine(const std::string& line,
                                        const std::vector<std::string>& more = {},
                                        const std::string& name = "sh");
// Runs a file as git runs a hook.
std::vector<std::string> CommandForHook(const std::string& file);
// Has the shell read a file, which need not be executable.
std::vector<std::string> CommandForScript(const std::string& file);

// The words of a line, unless it asks more of a shell than to take quotes away. A backslash stands
// for itself, as in a Windows path, except before a quote, a blank or '!'.
std::optional<std::vector<std::string>> PlainWordsOf(std::string_view line);

}  // namespace os
}  // namespace docex
