// A program's completion for bash, made from its commands.
#pragma once

#include "plugin/cli/command.h"

namespace docex {

// A script that completes commands, options and file names. For a program named "git NAME" it
// defines the function that git's own completion looks for.
std::string BashCompletion(const Command& program);

}  // namespace docex
