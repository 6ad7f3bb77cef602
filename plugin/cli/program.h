// What every docex program does around its command: messages and the exit code.
#pragma once

#include <string_view>

#include "plugin/cli/command.h"

namespace docex {

// Parses the `words` that os::Begin gave, runs the command, and returns the exit code: 0 done; 1
// I/O and other failures; 2 usage; 3 the old file is too far off; 4 the input is damaged or from a
// newer version.
int RunProgram(const Command& program, const std::vector<std::string>& words);

// Prints "docex: <message>" on standard error.
void Tell(std::string_view message);

// Writes to standard output, unbuffered.
Status Print(std::string_view text);

std::string_view Version();

}  // namespace docex
