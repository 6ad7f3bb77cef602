#include "plugin/cli/progress_bar.h"
#include "plugin/io/output.h"
#include "plugin/tool/commands.h"
#include "plugin/tool/tolerance.h"

namespace docex {
namespace {

struct ApplyArguments {
  std::string old;
  std::string summary;
  std::string output;
  bool quiet = false;
};

Status RunApply(const ApplyArguments& arguments) {
  if (arguments.old == "-" && arguments.summary == "-") {
    return Error{Fault::kUsage, "only one input can be standard input"};
  }
  DOCEX_ASSIGN(Input summary, Input::OpenArgument(arguments.summary));
  const std::string subject = "'" + arguments.summary + "'";
  const Result<SummaryInfo> info = Inspect(summary.view());
  if (!info.ok()) return info.error().About(subject);
  const bool in_place = WouldReplace(arguments.output, arguments.old);
  const Stamp replaced = Stamp::Of(arguments.output);
  DOCEX_ASSIGN(Input old, Input::OpenArgument(arguments.old));
  DOCEX_ASSIGN(Output output, Output::CreateArgument(arguments.output));
  output.TakeAfter(arguments.old);
  DOCEX_TRY(output.CheckRoom(info->file_size));
  ProgressBar bar("applying");
  const Status applied = Apply(
      old.view(), summary.view(), output.sink(), arguments.quiet ? Progress() : bar.callback(),
      [&](uint64_t position, ByteView bytes) { output.Expect(position, bytes); });
  bar.Erase();
  if (applied.ok()) {
    output.StopExpecting();
    old = Input();
    summary = Input();
    return in_place ? output.CommitOver(replaced) : output.Commit();
  }
  DOCEX_TRY(old.CheckUnchanged());
  if (applied.error().fault == Fault::kIo) return applied.error();
  if (applied.error().fault != Fault::kTooManyChanges) return applied.error().About(subject);
  return Error{Fault::kTooManyChanges, "'" + arguments.old + "' is too far from the new file: " +
                                           SuggestLargerSummary(*info)};
}

}  // namespace

Command ApplyCommand() {
  const auto arguments = std::make_shared<ApplyArguments>();
  return {.name = "apply",
          .summary = "Rebuild the new file from an old version and a summary",
          .options =
              {
                  {"OLD", &arguments->old, "The version you have; - for standard input", "", true},
                  {"SUMMARY", &arguments->summary, "The summary; - for standard input", "", true},
                  {"-o,--output", &arguments->output,
                   "Where to write, which may be OLD; - for standard output", "NEW", true},
                  {"-q,--quiet", &arguments->quiet, "Print only errors"},
              },
          .details = R"(Nothing is written unless the result matches the summary's SHA-256.

Examples:
  docex apply old.bin update.dx -o new.bin
  docex apply data.bin update.dx -o data.bin
  gunzip < old.gz | docex apply - update.dx -o - | gzip > new.gz)",
          .run = [arguments] { return RunApply(*arguments); }};
}

}  // namespace docex
