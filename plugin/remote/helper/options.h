// What git tells a remote helper with its `option` command (gitremote-helpers). Once connected, git
// speaks its own protocol, so it applies every other option of a fetch or a push itself.
#pragma once

#include <string>

namespace docex::remote {

struct HelperOptions {
  // Takes "NAME VALUE". Returns false for an option that we do not know.
  bool Set(std::string_view line);

  bool quiet() const { return verbosity == 0; }

  int verbosity = 1;
  bool progress = false;
  std::string family;           // As in SshOptions.
  std::string service_program;  // From --upload-pack or --receive-pack.
};

}  // namespace docex::remote
