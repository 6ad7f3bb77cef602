// Where a repository or a file is.
#pragma once

#include <string>
#include <string_view>

#include "docex/result.h"

namespace docex::link {

struct Address {
  std::string host;  // With "user@" if one was given. Empty for this machine.
  std::string port;  // Empty for ssh's own choice.
  std::string path;

  bool is_local() const { return host.empty(); }
};

// "https" for "https://host/path"; empty for anything that is not a URL.
std::string_view SchemeOf(std::string_view text);

// Reads what git reads: "ssh://user@host:port/path", "user@host:path", "[host:port]:path",
// "file:///path", or a path, in which no colon comes before the first slash. Refuses a host that
// ssh would take for an option.
Result<Address> ParseAddress(std::string_view text);

}  // namespace docex::link
