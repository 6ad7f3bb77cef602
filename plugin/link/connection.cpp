#include "plugin/link/connection.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/link/greeting.h"
#include "plugin/link/peer_text.h"
#include "plugin/os/file.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"
#include "plugin/os/shell.h"

namespace docex::link {
namespace {

constexpr int kSshFailed = 255;

// A shell names the program in its complaint. A git host's other lines tend to mislead: Gitea, for
// one, calls the repository's path invalid.
std::string WhyNoDocex(std::string_view errors, const std::string& program, int exit_code) {
  const size_t mention = std::min(errors.find(program), errors.find("docex"));
  if (mention != std::string_view::npos) {
    return Excerpt(errors.substr(errors.rfind('\n', mention) + 1));
  }
  return fmt::format("exit code {}; it may allow only git's own commands", exit_code);
}

}  // namespace

Result<std::unique_ptr<Connection>> Connection::Open(const Route& route, std::string_view service) {
  return Start(route, service, "");
}

Result<std::unique_ptr<Connection>> Connection::Require(const Route& route,
                                                        std::string_view service,
                                                        std::string_view setting) {
  Result<std::unique_ptr<Connection>> opened = Start(
      route, service, fmt::format("; install docex there, or give its path with {}", setting));
  if (opened.ok() || opened.error().fault != Fault::kUnknownVersion) return opened;
  return Error{Fault::kIo, opened.error().message};
}

Result<std::unique_ptr<Connection>> Connection::Start(const Route& route, std::string_view service,
                                                      std::string_view advice) {
  const bool local = route.address.is_local();
  const std::string command_line =
      fmt::format("{} serve {} -- {}", local ? LocalDocex() : route.program, service,
                  ShellQuote(route.address.path));
  DOCEX_ASSIGN(Invocation invocation, InvocationAt(route.address, route.ssh, command_line));
  invocation.errors = Invocation::Stream::kPipe;
  DOCEX_ASSIGN(Process process, Process::Start(invocation));
  auto connection =
      std::make_unique<Connection>(std::move(process), local ? "docex serve" : route.address.host);
  DOCEX_TRY(connection->Greet(route, advice));
  return connection;
}

Connection::Connection(Process process, const std::string& peer)
    : process_(std::move(process)),
      link_(StreamReader(process_.output().get(), peer),
            StreamWriter(process_.input().get(), peer)),
      errors_(std::move(process_.errors())) {}

Connection::~Connection() { process_.Wait(); }

Status Connection::Greet(const Route& route, std::string_view advice) {
  DOCEX_TRY(errors_.Start());
  const Result<bool> greeted = link_.Greet();
  if (greeted.ok() && *greeted) {
    errors_.Release();
    return {};
  }
  if (!greeted.ok()) {
    // Other text comes from a talkative shell, or from a host that is refusing the command.
    process_.input().Close();
    const bool docex_is_there =
        link_.bytes_received() == Greeting().size() || link_.SkipToGreeting();
    if (docex_is_there || process_.Wait() == 0) return greeted.error();
  }
  const int exit_code = process_.Wait();
  errors_.Stop();
  const std::string& peer = link_.stream().name();
  if (exit_code == kSshFailed) {
    errors_.Release();
    return Error{Fault::kIo, fmt::format("cannot reach {} through ssh", peer)};
  }
  if (const std::optional<std::string> complaint = WhySshDidNotStart(exit_code, errors_.held())) {
    return Error{Fault::kIo, fmt::format("cannot run the ssh command on this machine ({}); install "
                                         "it, or name another",
                                         Excerpt(*complaint))};
  }
  const std::string reason = WhyNoDocex(errors_.held(), route.program, exit_code);
  return Error{Fault::kUnknownVersion,
               fmt::format("{} cannot run `{}` ({}){}", peer, route.program, reason, advice)};
}

Status Connection::Close(const Status& outcome) {
  Status status = outcome.ok() ? outcome : link_.Explain(outcome.error());
  const int exit_code = process_.Wait();
  errors_.Stop();
  if (status.ok() && exit_code != 0) return Error{Fault::kIo, ""};
  return status;
}

std::string LocalDocex() {
  const std::string path =
      fmt::format("{}docex{}", os::FolderOf(os::OwnPath()), os::ProgramEnding());
  return os::IsAbsolute(path) && os::May(os::Right::kRun, path) ? ShellQuote(path) : "docex";
}

Status Serve(const std::function<Status(Link&)>& service) {
  constexpr const char* kPeer = "the client";
  const Error by_hand{Fault::kUsage, "`docex serve` is for docex to run, not for people"};
  if (os::IsTerminal(kStandardInput)) return by_hand;
  Link link(StreamReader(kStandardInput, kPeer), StreamWriter(kStandardOutput, kPeer));
  DOCEX_ASSIGN(const bool greeted, link.Greet());
  if (!greeted) return by_hand;
  const Status status = service(link);
  if (status.ok()) return {};
  if (!status.error().message.empty()) link.SendFailure(status.error());
  return Error{status.error().fault, ""};
}

}  // namespace docex::link
