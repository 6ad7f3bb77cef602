// Running a command at an address, the way git does.
#pragma once

#include "plugin/link/address.h"
#include "plugin/os/process.h"

namespace docex::link {

struct SshOptions {
  std::string command = "ssh";  // A command line for the shell.
  // As git's ssh.variant: which options the command takes. "auto" finds out.
  std::string variant = "auto";
  std::string family;  // "-4", "-6" or empty.
  // The value of GIT_PROTOCOL at the far end, where ssh can pass it on.
  std::string git_protocol;
};

// Runs `command_line` in a shell at the address's host, or here, without the variables that tie
// git to our own repository.
Result<Invocation> InvocationAt(const Address& address, const SshOptions& ssh,
                                const std::string& command_line);

// The shell's own words, if that invocation ended because it could not run the ssh command.
std::optional<std::string> WhySshDidNotStart(int exit_code, std::string_view errors);

}  // namespace docex::link
