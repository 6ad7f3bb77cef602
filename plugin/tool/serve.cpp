#include "plugin/link/sync.h"
#include "plugin/tool/commands.h"

namespace docex {
namespace {

using Service = Status (*)(Link&, const std::string& path);

// The service and the path are on the command line, where a forced ssh command can check them.
Command ServiceCommand(std::string name, std::string summary, Service service) {
  const auto path = std::make_shared<std::string>();
  return {.name = std::move(name),
          .summary = std::move(summary),
          .options = {{"PATH", path.get(), "The repository or the file", "", true}},
          .run = [path, service] {
            return Serve([&](Link& link) { return service(link, ExpandHome(*path)); });
          }};
}

}  // namespace

Command ServeCommand() {
  return {
      .name = "serve",
      .summary = "Be the far end of a transfer; docex runs this through ssh",
      .details = R"(It speaks docex's link protocol on standard input and output.

Example, as the client runs it:
  ssh host "docex serve upload-pack -- 'project.git'")",
      .subcommands = {
          ServiceCommand(kSendFileService, "Send a file to `docex sync`", ServeSendFile),
          ServiceCommand(kReceiveFileService, "Take a file from `docex sync`", ServeReceiveFile),
      }};
}

}  // namespace docex
