#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/folder/staging.h"
#include "plugin/io/output.h"
#include "plugin/io/text.h"
#include "plugin/os/path.h"
#include "plugin/tool/commands.h"
#include "plugin/tool/tolerance.h"

namespace docex {
namespace {

struct SummarizeArguments {
  std::string file;
  std::string output;
  std::optional<std::string> edits;
  std::optional<std::string> bytes;
  std::optional<std::string> budget;
  std::vector<std::string> against;
  std::optional<std::string> scheme;
  std::optional<std::string> compatible;
  std::string effort = "normal";
  std::string seed = "0";
  bool inside = false;
  bool raw = false;
  bool quiet = false;
};

Result<SummaryOptions> ReadOptions(const SummarizeArguments& arguments) {
  const auto refuse = [](const char* message) { return Error{Fault::kUsage, message}; };
  if (arguments.bytes && !arguments.edits) return refuse("--bytes needs --edits");
  if (arguments.budget && (arguments.edits || !arguments.against.empty())) {
    return refuse("--budget goes with neither --edits nor --against; choose one way to size it");
  }
  if (std::ranges::count(arguments.against, "-") + (arguments.file == "-" ? 1 : 0) > 1) {
    return refuse("only one input can be standard input");
  }
  SummaryOptions options;
  if (arguments.scheme) {
    DOCEX_ASSIGN(options.scheme, ParseScheme(*arguments.scheme));
  }
  if (arguments.inside && arguments.scheme && options.scheme != Scheme::kFast &&
      options.scheme != Scheme::kInside) {
    return refuse("--inside goes only with the default scheme; drop it, or --scheme");
  }
  if (arguments.inside) options.scheme = Scheme::kInside;
  if (arguments.raw && options.scheme == Scheme::kInside) {
    return refuse("--raw and --inside are opposites; choose one");
  }
  if (arguments.compatible) {
    DOCEX_ASSIGN(options.compatible, ParseRelease(*arguments.compatible));
  }
  if (arguments.raw) options.compatible = Release::k1_0;
  DOCEX_ASSIGN(options.effort, ParseEffort(arguments.effort));
  // Whoever asks for `fast` by name gets it.
  options.look_inside = !(arguments.scheme && options.scheme == Scheme::kFast);
  if (arguments.edits) {
    DOCEX_ASSIGN(options.edits, ParseCount(*arguments.edits, "--edits"));
  }
  if (arguments.bytes) {
    DOCEX_ASSIGN(options.bytes, ParseSize(*arguments.bytes, "--bytes"));
  }
  DOCEX_ASSIGN(options.seed, ParseCount(arguments.seed, "--seed"));
  return options;
}

// A summary in place of its own input would lose that version.
Status RefuseToReplace(const std::string& input, const std::string& output) {
  const bool holds_output = folder::IsFolderArgument(input) && os::InfoOf(output).is_file() &&
                            LiesIn(os::RealPath(output), os::RealPath(input));
  if (!holds_output && !WouldReplace(output, input)) return {};
  return Error{Fault::kUsage,
               fmt::format("the summary would replace '{}'; give -o another name", output)};
}

// A file, or a folder's stream.
struct Version {
  Input bytes;
  std::vector<bool> executable;
  std::optional<std::string> warning;
};

Result<Version> OpenVersion(const std::string& argument, bool is_folder) {
  Version version;
  if (folder::IsFolderArgument(argument) != is_folder &&
      (argument == "-" || os::InfoOf(argument).exists())) {
    return Error{Fault::kUsage,
                 fmt::format("NEW and '{}' must both be files, or both folders", argument)};
  }
  if (!is_folder) {
    DOCEX_ASSIGN(version.bytes, Input::OpenArgument(argument));
    return version;
  }
  DOCEX_TRY(folder::CheckNoUpdateIsCutOff(argument));
  DOCEX_ASSIGN(const folder::Listing listing, folder::ListFolder(argument, folder::Need::kWhole));
  DOCEX_ASSIGN(version.bytes, folder::PackFolder(listing));
  for (const folder::Listed& entry : listing.entries)
    version.executable.push_back(entry.executable());
  version.warning = folder::FindAwkwardName(listing);
  return version;
}

Status RunSummarize(const SummarizeArguments& arguments) {
  DOCEX_TRY(RefuseToReplace(arguments.file, arguments.output));
  DOCEX_ASSIGN(SummaryOptions options, ReadOptions(arguments));
  const bool is_folder = folder::IsFolderArgument(arguments.file);
  if (is_folder && arguments.compatible && *ParseRelease(*arguments.compatible) < Release::k1_2) {
    return Error{Fault::kUsage,
                 "a folder's summary needs docex 1.2; drop --compatible, or summarize a tar of it"};
  }
  DOCEX_ASSIGN(const Version fresh, OpenVersion(arguments.file, is_folder));
  const Input& file = fresh.bytes;
  if (arguments.budget) {
    DOCEX_ASSIGN(options.budget, ParseBudget(*arguments.budget, file.view().size(), "--budget"));
  }
  std::vector<Input> olds;
  for (const std::string& path : arguments.against) {
    DOCEX_TRY(RefuseToReplace(path, arguments.output));
    DOCEX_ASSIGN(Version old, OpenVersion(path, is_folder));
    options.against.push_back(olds.emplace_back(std::move(old.bytes)).view());
  }
  DOCEX_ASSIGN(Output output, Output::CreateArgument(arguments.output));
  ProgressBar bar("summarizing");
  if (!arguments.quiet) options.progress = bar.callback();
  const Result<SummaryInfo> info =
      is_folder ? SummarizeFolder(file.view(), fresh.executable, options, output.sink())
                : Summarize(file.view(), options, output.sink());
  bar.Erase();
  DOCEX_TRY(file.CheckUnchanged());
  for (const Input& old : olds) DOCEX_TRY(old.CheckUnchanged());
  DOCEX_TRY(info);
  DOCEX_TRY(output.Commit());
  if (!arguments.quiet) {
    Tell(fmt::format("{} for a {} of {}; it serves {}", FormatCount(info->summary_size, "byte"),
                     NounFor(*info), FormatSize(info->file_size), DescribeTolerance(*info)));
    if (fresh.warning) Tell(Escaped(*fresh.warning) + ", so some receivers will refuse the folder");
  }
  return {};
}

}  // namespace

Command SummarizeCommand() {
  const auto arguments = std::make_shared<SummarizeArguments>();
  return {
      .name = "summarize",
      .summary = "Make a summary of a file or a folder",
      .options =
          {
              {"NEW", &arguments->file, "The file or folder to summarize; - for standard input", "",
               true},
              {"-o,--output", &arguments->output, "Where to write; - for standard output",
               "SUMMARY", true},
              {"--edits", &arguments->edits, "Serve any receiver within K changed places", "K"},
              {"--bytes", &arguments->bytes, "Those places hold M new bytes in all (default: K)",
               "M"},
              {"--budget", &arguments->budget,
               "Tolerate the most within SIZE or N% (default: 1%, at least 1 KiB)", "SIZE"},
              {"--against", &arguments->against,
               "Make the smallest summary that serves exactly OLD; may be repeated", "OLD"},
              {"--effort", &arguments->effort,
               "With one --against: quick, normal (default; about 1 s to apply) or max", "EFFORT"},
              {"--compatible", &arguments->compatible,
               "Write only what this version of docex reads: 1.0, 1.1 or 1.2", "VERSION"},
              {"--inside", &arguments->inside,
               "Count --edits or --budget in what a zip, gzip, PDF or PNG file unpacks to"},
              {"--raw", &arguments->raw,
               "Never look inside; for a file, the same as --compatible 1.0"},
              {"--scheme", &arguments->scheme,
               "fast, inside, tailored, tailored-inside, whole, or the paper's ims, simple, "
               "optimal or deterministic",
               "NAME"},
              {"--seed", &arguments->seed, "Another seed gives an independent retry", "N"},
              {"-q,--quiet", &arguments->quiet, "Print only errors"},
          },
      .details =
          R"(--edits succeeds for 99 seeds in 100. If most places delete kilobytes, give twice K.
--against looks inside compressed files by itself, where that makes the summary smaller. With one
--against, the summary serves that very file and no other, and needs docex 1.2.

Examples:
  docex summarize new.bin --against old.bin -o update.dx
  docex summarize new.bin --against old.bin --effort max -o update.dx
  docex summarize app-1.1/ --against app-1.0/ -o update.dx
  docex summarize new.bin --edits 100 -o update.dx
  docex summarize new.csv --edits 20 --bytes 64k -o update.dx
  docex summarize new.bin --budget 2% -o update.dx
  docex summarize new.tar.gz --edits 10 --inside -o update.dx
  docex summarize v3.bin --against v1.bin --against v2.bin -o update.dx)",
      .run = [arguments] { return RunSummarize(*arguments); }};
}

}  // namespace docex
