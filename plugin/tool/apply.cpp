#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/folder/listing.h"
#include "plugin/folder/update.h"
#include "plugin/io/output.h"
#include "plugin/io/text.h"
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

Status ApplyToFolder(const ApplyArguments& arguments, ByteView summary, const SummaryInfo& info) {
  if (!folder::IsFolderArgument(arguments.old)) {
    if (arguments.old != "-" && !os::InfoOf(arguments.old).exists())
      return SystemError("open", arguments.old);
    return Error{Fault::kUsage,
                 fmt::format("the summary is of a folder, and '{}' is none", arguments.old)};
  }
  if (arguments.output == "-" || arguments.output.empty())
    return Error{Fault::kUsage, "a folder cannot go to standard output; give -o its name"};
  ProgressBar bar("applying");
  const Result<folder::Updated> updated = folder::UpdateFolder(
      arguments.old, summary, arguments.output, arguments.quiet ? Progress() : bar.callback());
  bar.Erase();
  if (updated.ok()) {
    if (updated->unsure == 0 || arguments.quiet) return {};
    Tell(Escaped(
        fmt::format("the new folder lacks {} of the old one's entries, such as '{}'; they may be "
                    "your own, so they stay in '{}'",
                    FormatCount(updated->unsure), updated->first_unsure, arguments.old)));
    return {};
  }
  // The message may hold names that the sender chose.
  Error error{updated.error().fault, Escaped(updated.error().message)};
  if (error.fault != Fault::kTooManyChanges) return error;
  if (error.message.empty()) {
    return Error{error.fault, fmt::format("'{}' is too far from the new folder: {}", arguments.old,
                                          SuggestLargerSummary(info))};
  }
  return Error{error.fault,
               fmt::format("'{}' is not the folder that the summary was made against: {}; restore "
                           "that from a fresh copy, which `docex diff` can compare, or ask the "
                           "sender for a summary made with `--against` your folder",
                           arguments.old, error.message)};
}

Status RunApply(const ApplyArguments& arguments) {
  if (arguments.old == "-" && arguments.summary == "-") {
    return Error{Fault::kUsage, "only one input can be standard input"};
  }
  DOCEX_ASSIGN(Input summary, Input::OpenArgument(arguments.summary));
  const std::string subject = "'" + arguments.summary + "'";
  const Result<SummaryInfo> info = Inspect(summary.view());
  if (!info.ok()) return info.error().About(subject);
  if (info->folder) return ApplyToFolder(arguments, summary.view(), *info);
  if (folder::IsFolderArgument(arguments.old)) {
    return Error{Fault::kUsage,
                 fmt::format("the summary is of one file, and '{}' is a folder", arguments.old)};
  }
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
  return {
      .name = "apply",
      .summary = "Rebuild the new file or folder from an old version and a summary",
      .options =
          {
              {"OLD", &arguments->old, "The version you have; - for standard input", "", true},
              {"SUMMARY", &arguments->summary, "The summary; - for standard input", "", true},
              {"-o,--output", &arguments->output,
               "Where to write, which may be OLD; - for standard output", "NEW", true},
              {"-q,--quiet", &arguments->quiet, "Print only errors"},
          },
      .details = R"(Nothing is written unless the result matches the summary's SHA-256. In a folder,
files that you added are kept, though only --against can tell them from old ones of the same
name. If its update is cut off, the same command finishes it.

Examples:
  docex apply old.bin update.dx -o new.bin
  docex apply data.bin update.dx -o data.bin
  docex apply app/ update.dx -o app/
  gunzip < old.gz | docex apply - update.dx -o - | gzip > new.gz)",
      .run = [arguments] { return RunApply(*arguments); }};
}

}  // namespace docex
