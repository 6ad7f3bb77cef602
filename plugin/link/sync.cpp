#include "plugin/link/sync.h"

#include <fmt/core.h>

#include <climits>

#include "plugin/io/output.h"
#include "plugin/link/batch/batch.h"

namespace docex::link {
namespace {

std::string FileName(const std::string& path) { return path.substr(path.rfind('/') + 1); }

// The file that `destination` means for a source called `name`.
std::string Target(const std::string& destination, const std::string& name) {
  struct stat status {};
  if (destination.empty()) return name;
  if (destination.ends_with('/')) return destination + name;
  const bool folder = stat(destination.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
  return folder ? destination + "/" + name : destination;
}

Result<Content> OpenSource(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode)) {
    return Error{Fault::kUsage, fmt::format("'{}' is a folder; docex syncs single files", path)};
  }
  return Share(Input::Open(path));
}

// A destination that is missing, or is a pipe or a device, is an empty old version.
Result<Content> OpenOld(const std::string& path) {
  struct stat status {};
  const bool regular = stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode);
  return Share(regular ? Input::Open(path) : Input());
}

Result<SyncReport> Send(Link& link, const Content& source, const Progress& progress) {
  const Outgoing file{.load = [&]() -> Result<Content> { return source; }};
  DOCEX_ASSIGN(const int round_trips, SendFiles(link, {file}, progress));
  return SyncReport{.file_size = source->view().size(), .round_trips = round_trips};
}

Result<SyncReport> Receive(Link& link, const std::string& path, const Progress& progress) {
  const Stamp replaced = Stamp::Of(path);
  // Find out before the transfer, not after it, that the folder cannot be written.
  DOCEX_ASSIGN(Output first, Output::Create(path));
  auto output = std::make_unique<Output>(std::move(first));
  SyncReport report;
  const auto admit = [&](uint64_t size) -> Status {
    report.file_size = size;
    DOCEX_TRY(output->CheckStill(replaced));
    return output->CheckRoom(size);
  };
  const auto keep = [&](const Producer& rebuild, ByteView /*old*/) -> Result<Content> {
    if (const Status rebuilt = rebuild(output->sink()); !rebuilt.ok()) {
      DOCEX_ASSIGN(Output fresh, Output::Create(path));
      output = std::make_unique<Output>(std::move(fresh));
      return rebuilt.error();
    }
    DOCEX_TRY(output->CommitOver(replaced));
    return Content();
  };
  const Incoming file{.admit = admit, .load_old = [&] { return OpenOld(path); }, .keep = keep};
  DOCEX_ASSIGN(report.round_trips, ReceiveFiles(link, {file}, progress));
  return report;
}

Result<SyncReport> Converse(const Route& route, std::string_view service,
                            const std::function<Result<SyncReport>(Link&)>& talk) {
  DOCEX_ASSIGN(const std::unique_ptr<Connection> connection,
               Connection::Require(route, service, "--remote-program"));
  Result<SyncReport> report = talk(connection->link());
  DOCEX_TRY(connection->Close(report.ok() ? Status() : report.error()));
  report->bytes_sent = connection->link().bytes_sent();
  report->bytes_received = connection->link().bytes_received();
  return report;
}

}  // namespace

Result<SyncReport> SyncTo(const std::string& source, const Route& destination,
                          const Progress& progress) {
  DOCEX_ASSIGN(const Content content, OpenSource(source));
  return Converse(destination, kReceiveFileService, [&](Link& link) -> Result<SyncReport> {
    DOCEX_TRY(link.Send(AsBytes(FileName(source))));
    return Send(link, content, progress);
  });
}

Result<SyncReport> SyncFrom(const Route& source, const std::string& destination,
                            const Progress& progress) {
  const std::string path = Target(destination, FileName(source.address.path));
  return Converse(source, kSendFileService, [&](Link& link) -> Result<SyncReport> {
    // The far end's complaint about the source comes before ours about the destination.
    DOCEX_TRY(link.Receive(0));
    return Receive(link, path, progress);
  });
}

Status ServeReceiveFile(Link& link, const std::string& path) {
  DOCEX_ASSIGN(const Bytes message, link.Receive(NAME_MAX));
  const std::string name(AsText(message));
  if (name.find_first_of(std::string_view("/\0", 2)) != std::string::npos) {
    return link.Violation("a path for a file name");
  }
  DOCEX_TRY(Receive(link, Target(path, name), {}));
  return {};
}

Status ServeSendFile(Link& link, const std::string& path) {
  DOCEX_ASSIGN(const Content content, OpenSource(path));
  DOCEX_TRY(link.Send({}));
  DOCEX_TRY(Send(link, content, {}));
  return {};
}

}  // namespace docex::link
