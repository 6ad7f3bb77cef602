#include <fmt/core.h>

#include <algorithm>

#include "hooks/install/installation.h"
#include "plugin/cli/program.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/lfs_pointers.h"
#include "plugin/git_docex/setup/attributes_file.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

constexpr const char* kAttributesFile = ".gitattributes";

struct TrackArguments {
  std::vector<std::string> patterns;
  bool literal = false;
  bool lockable = false;
  bool not_lockable = false;
};

Result<std::string> ReadAttributes(const std::string& path) {
  if (!Exists(path)) return std::string();
  DOCEX_ASSIGN(const Input file, Input::Open(path));
  return std::string(AsText(file.view()));
}

Result<std::string> PatternOf(const TrackArguments& arguments, const std::string& word) {
  if (word.empty() || word.starts_with("../")) {
    return Error{
        Fault::kUsage,
        fmt::format("'{}' matches nothing: a pattern applies to this folder and below", word)};
  }
  return arguments.literal ? PatternForFile(word) : NormalizePattern(word);
}

bool IsTracked(std::string_view text, const std::string& pattern) {
  return std::ranges::count(TrackedPatterns(text), pattern) > 0;
}

Status ListPatterns(const Repository& repository) {
  DOCEX_ASSIGN(const std::string files,
               repository.git().Run({"ls-files", "-z", "--cached", "--others", "--exclude-standard",
                                     "--deduplicate", "--", ":(glob)**/.gitattributes"}));
  std::string listing;
  for (const std::string_view file : Split(files, '\0')) {
    DOCEX_ASSIGN(const std::string text, ReadAttributes(repository.WorkFile(std::string(file))));
    for (const std::string& pattern : TrackedPatterns(text)) {
      listing += fmt::format("{} ({})\n", pattern, file);
    }
  }
  return Print(listing);
}

Status RunTrack(VersionStore& store, const TrackArguments& arguments) {
  const Repository& repository = store.repository();
  if (arguments.lockable && arguments.not_lockable) {
    return Error{Fault::kUsage, "give either --lockable or --not-lockable"};
  }
  DOCEX_TRY(RequireWorkTree(repository));
  if (arguments.patterns.empty()) return ListPatterns(repository);
  DOCEX_ASSIGN(std::string text, ReadAttributes(kAttributesFile));
  std::string report;
  for (const std::string& word : arguments.patterns) {
    DOCEX_ASSIGN(const std::string pattern, PatternOf(arguments, word));
    const std::string before = text;
    text = WithPattern(std::move(text), pattern);
    if (arguments.lockable || arguments.not_lockable) {
      text = WithLockable(text, pattern, arguments.lockable);
    }
    report += fmt::format("{} '{}'\n", text == before ? "Already tracking" : "Tracking", pattern);
  }
  DOCEX_TRY(ReplaceFile(kAttributesFile, AsBytes(text)));
  DOCEX_TRY(Print(report));
  if (!IsFilterInstalled(repository)) {
    Tell("warning: git will store these files as they are until you run `git docex install`");
    return {};
  }
  DOCEX_TRY(ConvertLfsPointers(store, kAttributesFile));
  return InstallHook(repository);
}

Status RunUntrack(const Repository& repository, const TrackArguments& arguments) {
  DOCEX_TRY(RequireWorkTree(repository));
  DOCEX_ASSIGN(std::string text, ReadAttributes(kAttributesFile));
  std::string report;
  for (const std::string& word : arguments.patterns) {
    DOCEX_ASSIGN(const std::string pattern, PatternOf(arguments, word));
    if (!IsTracked(text, pattern)) {
      return Error{Fault::kUsage, fmt::format("this folder's .gitattributes does not track '{}'; "
                                              "`git docex track` lists what is tracked, and where",
                                              pattern)};
    }
    text = WithoutPattern(text, pattern);
    report += fmt::format("Untracking '{}'\n", pattern);
  }
  DOCEX_TRY(ReplaceFile(kAttributesFile, AsBytes(text)));
  return Print(report + "To stage the files as plain ones: git add --renormalize .\n");
}

std::vector<Option> OptionsFor(TrackArguments& arguments, bool required) {
  return {{"PATTERN", &arguments.patterns, "As in .gitattributes; quote it for the shell", "",
           required},
          {"--filename", &arguments.literal, "Take each as a file's name, not as a pattern"}};
}

}  // namespace

Command TrackCommand() {
  const auto arguments = std::make_shared<TrackArguments>();
  std::vector<Option> options = OptionsFor(*arguments, /*required=*/false);
  options.push_back(
      {"-l,--lockable", &arguments->lockable, "Let `git lfs lock` guard these files"});
  options.push_back({"--not-lockable", &arguments->not_lockable, "Undo --lockable"});
  return {
      .name = "track",
      .summary = "Store matching files as summaries; with no pattern, list the patterns",
      .options = std::move(options),
      .details =
          R"(This edits .gitattributes in the current folder; commit that file too. If Git LFS has
the same pattern, docex takes it over, and stages its unchanged files.

Examples:
  git docex track '*.bin' data/
  git docex track --filename 'report [final].pdf')",
      .run = WithStore([arguments](VersionStore& store) { return RunTrack(store, *arguments); })};
}

Command UntrackCommand() {
  const auto arguments = std::make_shared<TrackArguments>();
  return {.name = "untrack",
          .summary = "Store matching files as plain ones again",
          .options = OptionsFor(*arguments, /*required=*/true),
          .details = R"(Older commits stay readable.

Example:
  git docex untrack '*.bin'
  git add --renormalize . && git commit)",
          .run = WithStore([arguments](VersionStore& store) {
            return RunUntrack(store.repository(), *arguments);
          })};
}

}  // namespace docex
