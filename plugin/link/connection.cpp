#include "plugin/link/connection.h"

#include <fmt/core.h>
#include <unistd.h>

#include <climits>

#include "plugin/link/peer_text.h"

namespace docex::link {
namespace {

constexpr int kSshFailed = 255;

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
  DOCEX_ASSIGN(const bool greeted, link_.Greet());
  if (greeted) {
    errors_.Release();
    return {};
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
  const std::string reason =
      errors_.held().empty() ? fmt::format("exit code {}", exit_code) : Excerpt(errors_.held());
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
  std::string path(PATH_MAX, '\0');
  path.resize(std::max<ssize_t>(readlink("/proc/self/exe", path.data(), path.size()), 0));
  path = path.substr(0, path.rfind('/') + 1) + "docex";
  return access(path.c_str(), X_OK) == 0 ? ShellQuote(path) : "docex";
}

}  // namespace docex::link
