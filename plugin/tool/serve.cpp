#include <memory>

#include "plugin/lfs/service.h"
#include "plugin/link/connection.h"
#include "plugin/link/sync/service.h"
#include "plugin/os/path.h"
#include "plugin/remote/opening.h"
#include "plugin/remote/server/services.h"
#include "plugin/tool/commands.h"

namespace docex {
namespace {

using Service = Status (*)(link::Link&, const std::string& path);

// The service and the path are on the command line, where a forced ssh command can check them.
Command ServiceCommand(std::string name, std::string summary, Service service) {
  const auto path = std::make_shared<std::string>();
  return {
      .name = std::move(name),
      .summary = std::move(summary),
      .options = {{"PATH", path.get(), "The repository or the file", "", true}},
      .run = [path, service] {
        return link::Serve([&](link::Link& link) { return service(link, os::ExpandHome(*path)); });
      }};
}

Command PackHookCommand() {
  const auto words = std::make_shared<Words>();
  return {.name = remote::kPackHookService,
          .summary = "Stand in for `git pack-objects` during a fetch",
          .options = {{"WORDS", words.get(), "", "", true}},
          .run = [words] { return remote::RunPackHook(*words); },
          .hidden = true};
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
          ServiceCommand(remote::kUploadPackService, "Serve a git fetch", remote::ServeUploadPack),
          ServiceCommand(remote::kReceivePackService, "Serve a git push", remote::ServeReceivePack),
          PackHookCommand(),
          ServiceCommand(lfs::kDownloadService, "Send Git LFS objects", lfs::ServeDownload),
          ServiceCommand(lfs::kUploadService, "Take Git LFS objects", lfs::ServeUpload),
          ServiceCommand(link::kSendFileService, "Send a file to `docex sync`",
                         link::ServeSendFile),
          ServiceCommand(link::kReceiveFileService, "Take a file from `docex sync`",
                         link::ServeReceiveFile),
      }};
}

}  // namespace docex
