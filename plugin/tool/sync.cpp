#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/io/output.h"
#include "plugin/link/sync/client.h"
#include "plugin/tool/commands.h"

namespace docex {
namespace {

struct SyncArguments {
  std::string source;
  std::string destination;
  link::Route route;
  std::optional<std::string> request_cost;
  bool stats = false;
  bool quiet = false;
};

Status PrintStats(const link::SyncReport& report, const link::Address& destination) {
  const std::string text = fmt::format(
      "File size:      {}\nBytes sent:     {}\nBytes received: {}\nTotal bytes:    {}\n"
      "Round trips:    {}\n",
      FormatCount(report.file_size), FormatCount(report.bytes_sent),
      FormatCount(report.bytes_received), FormatCount(report.bytes_sent + report.bytes_received),
      report.round_trips);
  const bool output_taken = destination.is_local() && (destination.path == "-" ||
                                                       IsOpenAs(destination.path, kStandardOutput));
  return output_taken ? WriteAll(kStandardError, AsBytes(text), "standard error") : Print(text);
}

Result<link::SyncReport> Sync(const link::Address& source, const link::Address& destination,
                              link::Route route, const link::SyncOptions& options) {
  route.address = source.is_local() ? destination : source;
  if (route.address.is_local()) return link::SyncHere(source.path, destination.path, options);
  if (source.is_local()) return link::SyncTo(source.path, route, options);
  return link::SyncFrom(route, destination.path, options);
}

Status RunSync(const SyncArguments& arguments) {
  if (arguments.source.empty() || arguments.destination.empty()) {
    return Error{Fault::kUsage, "SRC and DST cannot be empty"};
  }
  DOCEX_ASSIGN(const link::Address source, link::ParseAddress(arguments.source));
  DOCEX_ASSIGN(const link::Address destination, link::ParseAddress(arguments.destination));
  if (!source.is_local() && !destination.is_local()) {
    return Error{Fault::kUsage,
                 "SRC or DST must be on this machine; write a local name with a colon as ./NAME"};
  }
  ProgressBar bar("syncing");
  link::SyncOptions options{.progress = arguments.quiet ? Progress() : bar.callback()};
  if (arguments.request_cost) {
    DOCEX_ASSIGN(options.request_cost, ParseSize(*arguments.request_cost, "--request-cost"));
  }
  DOCEX_ASSIGN(const link::SyncReport report, Sync(source, destination, arguments.route, options));
  bar.Erase();
  return arguments.stats ? PrintStats(report, destination) : Status();
}

}  // namespace

Command SyncCommand() {
  const auto arguments = std::make_shared<SyncArguments>();
  return {
      .name = "sync",
      .summary = "Bring a file up to date, here or through ssh, sending only what it lacks",
      .options =
          {
              {"SRC", &arguments->source, "The new version: PATH or [USER@]HOST:PATH", "", true},
              {"DST", &arguments->destination, "The file to replace, or a folder; likewise", "",
               true},
              {"-e,--rsh", &arguments->route.ssh.command, "What to run instead of ssh",
               "SSH_COMMAND"},
              {"--remote-program", &arguments->route.program,
               "How to run docex on HOST, if it is not in the PATH there", "COMMAND"},
              {"--request-cost", &arguments->request_cost,
               "Send up to SIZE more bytes to save a round trip (default: measured)", "SIZE"},
              {"--stats", &arguments->stats, "Print the bytes sent and received"},
              {"-q,--quiet", &arguments->quiet, "Show no progress bar"},
          },
      .details =
          R"(HOST needs docex too. DST is replaced only once the result matches SRC's SHA-256.
On this machine, - is standard input or output.

Examples:
  docex sync data.db backup@vault:snapshots/
  docex sync -e 'ssh -p 2222' build:out/app.img app.img --stats)",
      .run = [arguments] { return RunSync(*arguments); }};
}

}  // namespace docex
