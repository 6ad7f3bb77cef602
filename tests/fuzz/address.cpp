// The addresses of repositories and files, which a submodule can bring from a stranger.
#include "plugin/link/address.h"

#include "tests/fuzz/target.h"

namespace docex::fuzz {

using namespace link;

std::vector<Bytes> Seeds() {
  return TextSeeds({"ssh://user@host:22/~/a%20b", "ssh://[::1]:22/a", "user@host:path",
                    "[host:22]:path", "file:///path", "./a:b"});
}

void Run(ByteView input) {
  const Result<Address> address = ParseAddress(AsText(input));
  if (!address.ok()) return;
  Expect(!address->host.starts_with('-') && !address->port.starts_with('-'),
         "ssh can take neither the host nor the port for an option");
}

}  // namespace docex::fuzz
