#include "plugin/diff/compare.h"
#include "plugin/io/stream.h"
#include "plugin/io/text.h"
#include "plugin/tool/commands.h"

namespace docex {
namespace {

struct DiffArguments {
  std::string old;
  std::string fresh;
};

// The faults are chosen for their exit codes, which are those of `diff`.
Status RunDiff(const DiffArguments& arguments) {
  StreamWriter out(kStandardOutput, "standard output");
  const Result<bool> differ = diff::Compare(arguments.old, arguments.fresh, out.sink());
  const Status written = out.Flush();
  // A reader such as `head` has seen enough of the differences.
  if ((!differ.ok() || !written.ok()) && os::LastCause() == os::Cause::kNoReader)
    return Error{Fault::kRefused, ""};
  if (!differ.ok() || !written.ok()) {
    return Error{Fault::kUsage, Escaped((differ.ok() ? written.error() : differ.error()).message)};
  }
  return *differ ? Error{Fault::kRefused, ""} : Status();
}

}  // namespace

Command DiffCommand() {
  const auto arguments = std::make_shared<DiffArguments>();
  return {
      .name = "diff",
      .summary = "Show what changed, also inside archives, documents and pictures",
      .options =
          {
              {"OLD", &arguments->old, "A file or a folder; - for standard input", "", true},
              {"NEW", &arguments->fresh, "Likewise", "", true},
          },
      .details =
          R"(It looks inside zip, tar, gzip, Office, OpenDocument and PNG files, as git diff does for
a tracked file. Exit codes: 0 the same; 1 different; 2 trouble.

Examples:
  docex diff report-1.docx report-2.docx
  docex diff app-1.0/ app-1.1/)",
      .run = [arguments] { return RunDiff(*arguments); }};
}

}  // namespace docex
