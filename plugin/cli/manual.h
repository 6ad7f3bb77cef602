// A program's manual page, made from its commands.
#pragma once

#include "plugin/cli/command.h"

namespace docex {

// The page for section 1, in roff. Hidden commands are left out.
std::string ManualPage(const Command& program, std::string_view version);

}  // namespace docex
