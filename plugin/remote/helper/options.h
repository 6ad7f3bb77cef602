// What git tells a remote helper with its `option` command (gitremote-helpers).
#pragma once

#include <string>
#include <vector>

namespace docex::remote {

struct HelperOptions {
  // Takes "NAME VALUE". Returns false for an option that we do not know.
  bool Set(std::string_view line);

  bool quiet() const { return verbosity == 0; }

  int verbosity = 1;
  bool progress = false;
  std::string family;           // As in SshOptions.
  std::string service_program;  // From --upload-pack or --receive-pack.
  bool dry_run = false;
  bool atomic = false;
  std::string sign = "false";
  std::vector<std::string> send_pack_arguments;  // Leases and push options.
};

}  // namespace docex::remote
