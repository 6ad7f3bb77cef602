#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/io/output.h"
#include "plugin/tool/commands.h"
#include "plugin/web/download.h"

namespace docex {
namespace {

constexpr uint64_t kLongestTimeout = 24 * 60 * 60;
constexpr uint64_t kHighestRequestCost = uint64_t{1} << 30;

struct PullArguments {
  DownloadOptions download;  // The values that need no parsing go straight here.
  std::string output;
  std::optional<std::string> base;
  std::optional<std::string> sha256;
  std::optional<std::string> timeout;
  std::optional<std::string> retries;
  std::optional<std::string> request_cost;
  bool quiet = false;
};

Result<DownloadOptions> ReadOptions(const PullArguments& arguments) {
  DownloadOptions options = arguments.download;
  if (arguments.sha256) {
    options.pull.digest = ParseDigest(*arguments.sha256);
    if (!options.pull.digest) return Error{Fault::kUsage, "--sha256 takes 64 hexadecimal digits"};
  }
  if (arguments.timeout) {
    DOCEX_ASSIGN(const uint64_t seconds, ParseCount(*arguments.timeout, "--timeout"));
    if (seconds == 0 || seconds > kLongestTimeout) {
      return Error{Fault::kUsage, fmt::format("--timeout takes 1 to {} seconds", kLongestTimeout)};
    }
    options.http.timeout = std::chrono::seconds(seconds);
  }
  if (arguments.retries) {
    DOCEX_ASSIGN(options.source.retries, ParseCount(*arguments.retries, "--retries"));
  }
  if (arguments.request_cost) {
    DOCEX_ASSIGN(const uint64_t cost, ParseSize(*arguments.request_cost, "--request-cost"));
    options.pull.request_cost = std::min(cost, kHighestRequestCost);
    options.source.weigh_round_trips = false;
  }
  return options;
}

Result<Input> OpenBase(const PullArguments& arguments) {
  if (arguments.base) return Input::OpenArgument(*arguments.base);
  const bool is_file = arguments.output != "-" && os::InfoOf(arguments.output).is_file();
  return is_file ? Input::Open(arguments.output) : Input();
}

std::string Describe(const Downloaded& downloaded) {
  std::string text = fmt::format(
      "{} in {} for a file of {}", FormatCount(downloaded.traffic.bytes, "byte"),
      FormatCount(downloaded.traffic.requests, "request"), FormatSize(downloaded.file_size));
  if (downloaded.resumed_size > 0) text += "; resumed after " + FormatSize(downloaded.resumed_size);
  if (downloaded.ranges_ignored) text += "; the server ignores ranges";
  return text;
}

Status RunPull(const PullArguments& arguments) {
  DOCEX_ASSIGN(DownloadOptions options, ReadOptions(arguments));
  const bool in_place = WouldReplace(arguments.output, arguments.base.value_or(arguments.output));
  const Stamp replaced = Stamp::Of(arguments.output);
  DOCEX_ASSIGN(Input base, OpenBase(arguments));
  ProgressBar bar("pulling");
  if (!arguments.quiet) options.pull.progress = bar.callback();
  const Result<Downloaded> downloaded = Download(base.view(), options, [&] {
    Result<Output> output = Output::CreateArgument(arguments.output);
    if (output.ok() && arguments.base) output->TakeAfter(*arguments.base);
    return output;
  });
  bar.Erase();
  DOCEX_TRY(base.CheckUnchanged());
  DOCEX_TRY(downloaded);
  Output& output = *downloaded->output;
  output.StopExpecting();
  base = Input();
  DOCEX_TRY(in_place ? output.CommitOver(replaced) : output.Commit());
  if (!arguments.quiet) Tell(Describe(*downloaded));
  return {};
}

}  // namespace

Command PullCommand() {
  const auto arguments = std::make_shared<PullArguments>();
  DownloadOptions& download = arguments->download;
  return {
      .name = "pull",
      .summary = "Update a file from a web server, reading only what has changed",
      .options =
          {
              {"URL", &download.source.published_url, "The address of the .docex file", "", true},
              {"-o,--output", &arguments->output, "Where to write; - for standard output", "FILE",
               true},
              {"--base", &arguments->base,
               "The version you have; - for standard input (default: FILE, if it exists)", "OLD"},
              {"--sha256", &arguments->sha256, "Accept only a file with this digest", "HEX"},
              {"--file-url", &download.source.file_url,
               "The address of the file itself (default: URL without .docex)", "URL"},
              {"--cacert", &download.http.ca_file,
               "Trust these certificates instead of the system's", "PEM"},
              {"--timeout", &arguments->timeout,
               "Give up on a connection that is silent this long (default: 30)", "SECONDS"},
              {"--retries", &arguments->retries,
               "Try this many more times after a failure that may pass (default: 3)", "N"},
              {"--request-cost", &arguments->request_cost,
               "Read up to SIZE more bytes to save a request (default: measured)", "SIZE"},
              {"-q,--quiet", &arguments->quiet, "Print only errors"},
          },
      .details = R"(FILE is written only if the result matches the published SHA-256. If a pull is
interrupted, the same command resumes it. Proxies come from http_proxy, https_proxy and
no_proxy, and passwords from the URL or ~/.netrc.

Examples:
  docex pull https://example.com/data.bin.docex -o data.bin
  docex pull https://example.com/app-2.0.img.docex --base app-1.9.img -o app-2.0.img)",
      .run = [arguments] { return RunPull(*arguments); }};
}

}  // namespace docex
