#include "plugin/cli/progress_bar.h"
#include "plugin/io/output.h"
#include "plugin/tool/commands.h"
#include "plugin/tool/tolerance.h"

namespace docex {
namespace {

struct Arguments {
  std::string old;
  std::string summary;
  std::string output;
  bool quiet = false;
};

Status RunApply(const Arguments& arguments) {
  if (arguments.old == "-" && arguments.summary == "-") {
    return Error{Fault::kUsage, "only one input can be standard input"};
  }
  DOCEX_ASSIGN(const Input old, Input::OpenArgument(arguments.old));
  DOCEX_ASSIGN(const Input summary, Input::OpenArgument(arguments.summary));
  DOCEX_ASSIGN(Output output, Output::CreateArgument(arguments.output));
  ProgressBar bar("applying");
  const Status applied = Apply(old.view(), summary.view(), output.sink(),
                               arguments.quiet ? Progress() : bar.callback());
  bar.Erase();
  if (applied.ok()) return output.Commit();

  DOCEX_TRY(old.CheckUnchanged());
  Error error = applied.error();
  if (error.fault == Fault::kIo) return error;
  if (error.fault != Fault::kTooManyChanges) return error.About("'" + arguments.summary + "'");
  DOCEX_ASSIGN(const SummaryInfo info, Inspect(summary.view()));
  error.message =
      "'" + arguments.old + "' is too far from the new file: " + SuggestLargerSummary(info);
  return error;
}

}  // namespace

Command ApplyCommand() {
  const auto arguments = std::make_shared<Arguments>();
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
