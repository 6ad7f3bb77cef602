// Reads a command line. The only user of CLI11, which is slow to compile.
#pragma once

#include "plugin/cli/command.h"

namespace docex {

// Fills in the options' targets and returns the command to run, or null if the line asked for the
// help or the version, which have then been printed.
Result<const Command*> ParseCommandLine(const Command& program, const std::string& version,
                                        std::vector<std::string> words);

}  // namespace docex
