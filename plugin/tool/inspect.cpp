#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/io/input.h"
#include "plugin/tool/commands.h"
#include "plugin/tool/tolerance.h"

namespace docex {
namespace {

struct InspectArguments {
  std::string summary;
  bool json = false;
};

std::string AsTable(const SummaryInfo& info) {
  const std::string unpacked =
      info.content_size ? fmt::format("unpacked      {}\n", FormatCount(*info.content_size, "byte"))
                        : "";
  const std::string work =
      info.work > 0 ? fmt::format("work          about {:.2g} s\n", info.work / 1e9) : "";
  return fmt::format(
      "scheme        {}\n"
      "summary size  {}\n"
      "{:14}{}\n{}"
      "sha256        {}\n"
      "seed          {}\n{}"
      "needs         docex {}\n"
      "serves        {}\n",
      SchemeName(info.scheme), FormatCount(info.summary_size, "byte"),
      fmt::format("{} size", NounFor(info)), FormatCount(info.file_size, "byte"), unpacked,
      ToHex(info.digest), info.seed, work,
      ReleaseName(info.folder ? Release::k1_2 : FirstReader(info.scheme)), DescribeTolerance(info));
}

// Every value is a number or a fixed word, so nothing needs escaping.
std::string AsJson(const SummaryInfo& info) {
  const std::string tolerance = info.tolerance
                                    ? fmt::format(R"({{"edits": {}, "bytes": {}}})",
                                                  info.tolerance->edits, info.tolerance->bytes)
                                    : "null";
  const std::string unpacked =
      info.content_size ? fmt::format(R"(, "content_size": {})", *info.content_size) : "";
  const std::string work = info.work > 0 ? fmt::format(R"(, "work": {})", info.work) : "";
  return fmt::format(R"({{"scheme": "{}", "summary_size": {}, "file_size": {}, "sha256": "{}", )"
                     R"("seed": {}, "fitted": {}, "tolerance": {}{}{}{}}})"
                     "\n",
                     SchemeName(info.scheme), info.summary_size, info.file_size, ToHex(info.digest),
                     info.seed, info.fitted, tolerance, unpacked, work,
                     info.folder ? R"(, "folder": true)" : "");
}

Status RunInspect(const InspectArguments& arguments) {
  DOCEX_ASSIGN(const Input summary, Input::OpenArgument(arguments.summary));
  const Result<SummaryInfo> info = Inspect(summary.view());
  if (!info.ok()) return info.error().About("'" + arguments.summary + "'");
  return Print(arguments.json ? AsJson(*info) : AsTable(*info));
}

}  // namespace

Command InspectCommand() {
  const auto arguments = std::make_shared<InspectArguments>();
  return {.name = "inspect",
          .summary = "Show a summary's scheme, sizes, digest and what it tolerates",
          .options =
              {
                  {"SUMMARY", &arguments->summary, "The summary; - for standard input", "", true},
                  {"--json", &arguments->json, "Print one JSON object"},
              },
          .details = R"(Examples:
  docex inspect update.dx
  docex inspect update.dx --json)",
          .run = [arguments] { return RunInspect(*arguments); }};
}

}  // namespace docex
