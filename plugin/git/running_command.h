// The git that we run under, and its command, for what git does not tell its hooks and filters.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "docex/result.h"

namespace docex {

// False too if git does not tell its version.
bool IsGitAtLeast(int major, int minor);

// Fails with one line if git is too old for docex.
Status RequireRecentGit();

// `word` as git reads it on its own command line: core.precomposeUnicode may join its accents.
std::string AsGitReads(const std::string& word);

// What follows `command` in a command line of git. Nothing for any other command or program.
std::optional<std::vector<std::string>> ArgumentsOf(std::string_view command,
                                                    const std::vector<std::string_view>& words);

// The arguments of our nearest ancestor that is `git <command>`, as far as the system tells.
std::optional<std::vector<std::string>> FindRunningCommand(std::string_view command);

// The same, but only if it is certain that this very command has started us, and not one of its
// hooks or children.
std::optional<std::vector<std::string>> FindCallingCommand(std::string_view command);

}  // namespace docex
