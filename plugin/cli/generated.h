// The files that are generated from a program's commands: its manual page and shell completion.
#pragma once

#include "plugin/cli/command.h"

namespace docex {

// The page for section 1, in roff. Hidden commands are left out.
std::string ManualPage(const Command& program, std::string_view version);

// Each is a script that completes commands, options and file names. For a program named "git NAME"
// it is the one that the shell's completion of git looks for.
std::string BashCompletion(const Command& program);
std::string ZshCompletion(const Command& program);
std::string FishCompletion(const Command& program);

}  // namespace docex
