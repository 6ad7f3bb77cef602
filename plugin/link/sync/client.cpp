#include "plugin/link/sync/client.h"

#include <future>

#include "plugin/io/duplex.h"
#include "plugin/link/sync/service.h"
#include "plugin/os/path.h"

namespace docex::link {
namespace {

using Role = std::function<Result<Transfer>(Link&)>;

// Of a file on this machine. Standard input has none.
std::string NameOf(const std::string& source) {
  return source == "-" ? "" : std::string(os::NameOf(source));
}

Result<Role> Sender(const std::string& source, const SyncOptions& options) {
  DOCEX_ASSIGN(const Content content, OpenSource(source, Input::OpenArgument));
  return Role([=](Link& link) {
    return SendFile(link, content, NameOf(source), options.request_cost, options.progress);
  });
}

Role Receiver(const std::string& name, const std::string& destination, const SyncOptions& options) {
  return [=](Link& link) -> Result<Transfer> {
    DOCEX_ASSIGN(Heading heading, ReceiveHeading(link, options.request_cost));
    // A server does not choose which of our files it replaces.
    heading.name = name;
    return ReceiveFile(link, heading, destination, Output::CreateArgument, options.progress);
  };
}

Result<SyncReport> Play(const Role& role, Link& link) {
  DOCEX_ASSIGN(const Transfer transfer, role(link));
  return SyncReport{transfer, link.bytes_sent(), link.bytes_received()};
}

Result<SyncReport> PlayAgainst(const Route& route, std::string_view service, const Role& role) {
  DOCEX_ASSIGN(const std::unique_ptr<Connection> connection,
               Connection::Require(route, service, "--remote-program"));
  Result<SyncReport> report = Play(role, connection->link());
  DOCEX_TRY(connection->Close(report.ok() ? Status() : report.error()));
  return report;
}

}  // namespace

Result<SyncReport> SyncTo(const std::string& source, const Route& destination,
                          const SyncOptions& options) {
  DOCEX_ASSIGN(const Role sender, Sender(source, options));
  return PlayAgainst(destination, kReceiveFileService, sender);
}

Result<SyncReport> SyncFrom(const Route& source, const std::string& destination,
                            const SyncOptions& options) {
  return PlayAgainst(source, kSendFileService,
                     Receiver(std::string(os::NameOf(source.address.path)), destination, options));
}

Result<SyncReport> SyncHere(const std::string& source, const std::string& destination,
                            const SyncOptions& options) {
  DOCEX_ASSIGN(const Role sender,
               Sender(source, {options.request_cost.value_or(0), options.progress}));
  DOCEX_ASSIGN(Duplex ends, MakeDuplex());
  // The end that fails first has the cause. The other only loses its connection.
  Status cause;
  std::once_flag failed;
  const auto play = [&](const Role& role, os::Pipe& end) {
    const os::Pipe own = std::move(end);
    Link link(own, "the other end");
    const Result<bool> greeted = link.Greet();
    Result<SyncReport> report = greeted.ok() ? Play(role, link) : greeted.error();
    if (!report.ok()) std::call_once(failed, [&] { cause = report.error(); });
    return report;
  };
  auto receiving = std::async(std::launch::async, [&] {
    return play(Receiver(NameOf(source), destination, {}), ends.far);
  });
  Result<SyncReport> report = play(sender, ends.near);
  static_cast<void>(receiving.get());
  DOCEX_TRY(cause);
  return report;
}

}  // namespace docex::link
