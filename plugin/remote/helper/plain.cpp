#include "plugin/remote/helper/plain.h"

#include <fmt/core.h>

#include "plugin/git/command.h"
#include "plugin/io/pump.h"
#include "plugin/os/shell.h"
#include "plugin/remote/helper/report.h"

namespace docex::remote {
namespace {

// The program has said why it failed.
Status Await(Process& process) { return process.Wait() == 0 ? Status() : Error{Fault::kIo, ""}; }

}  // namespace

Status ConnectPlainly(const link::Route& route, const std::string& service_program) {
  const std::string command_line = service_program + " " + ShellQuote(route.address.path);
  DOCEX_ASSIGN(Invocation invocation, link::InvocationAt(route.address, route.ssh, command_line));
  invocation.input = invocation.output = Invocation::Stream::kInherit;
  DOCEX_ASSIGN(Process service, Process::Start(invocation));
  return Await(service);
}

bool HasOwnHelper(std::string_view url) {
  const std::string_view scheme = link::SchemeOf(url);
  return scheme == "https" || scheme == "http" || scheme == "ftps" || scheme == "ftp";
}

Status HandOver(const std::string& remote, const std::string& url) {
  const std::string scheme(link::SchemeOf(url));
  Invocation invocation = Git().Prepare({"remote-" + scheme, remote, url});
  invocation.output = Invocation::Stream::kInherit;
  DOCEX_ASSIGN(Process helper, Process::Start(invocation));
  Descriptor commands = std::move(helper.input());
  // Only git's opening commands, which come one at a time, say whether to be quiet.
  HelperOptions options;
  bool opening = true;
  const Sink listen = [&](ByteView piece) {
    constexpr std::string_view kOption = "option ";
    const std::string_view line = AsText(piece).substr(0, AsText(piece).find('\n'));
    if (opening && line.starts_with(kOption)) {
      options.Set(line.substr(kOption.size()));
    } else if (opening && line != "capabilities") {
      opening = false;
      ReportPlainGit(fmt::format("summaries cannot travel over {}", scheme), options);
    }
    return WriteAll(commands.get(), piece, "git's helper");
  };
  Pump from_git;
  DOCEX_TRY(from_git.Start(kStandardInput, listen, [&] { commands.Close(); }));
  return Await(helper);
}

}  // namespace docex::remote
