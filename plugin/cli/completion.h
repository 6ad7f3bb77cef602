// A program's completion for bash, zsh and fish, made from its commands.
#pragma once

#include "plugin/cli/command.h"

namespace docex {

// Each is a script that completes commands, options and file names. For a program named "git NAME"
// it is the one that the shell's completion of git looks for.
std::string BashCompletion(const Command& program);
std::string ZshCompletion(const Command& program);
std::string FishCompletion(const Command& program);

}  // namespace docex
