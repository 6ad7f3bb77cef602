#include <fmt/core.h>

#include <algorithm>

#include "hooks/install/installation.h"
#include "plugin/cli/program.h"
#include "plugin/git/attributes.h"
#include "plugin/git/listing.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/json.h"
#include "plugin/git_docex/lfs_pointers.h"
#include "plugin/git_docex/lockable_files.h"
#include "plugin/git_docex/setup/attributes_file.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

struct TrackArguments {
  std::vector<std::string> patterns;
  bool literal = false;
  bool lockable = false;
  bool not_lockable = false;
  bool dry_run = false;
  bool verbose = false;
  bool json = false;
  bool no_excluded = false;  // Nothing reads it: only tracked patterns are listed in any case.
  bool no_modify_attrs = false;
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

Result<MacroWords> ReadTopMacros(const Repository& repository) {
  DOCEX_ASSIGN(const std::string text, ReadAttributes(repository.WorkFile(kAttributesName)));
  return ReadMacros(text);
}

Status ListPatterns(const Repository& repository, bool as_json) {
  DOCEX_ASSIGN(const std::string files,
               repository.git().Run({"ls-files", "-z", "--cached", "--others", "--exclude-standard",
                                     "--deduplicate", "--", ":(glob)**/.gitattributes"}));
  DOCEX_ASSIGN(const MacroWords macros, ReadTopMacros(repository));
  std::string listing;
  Json rows = Json::array();
  for (const std::string_view file : Split(files, '\0')) {
    DOCEX_ASSIGN(const std::string text, ReadAttributes(repository.WorkFile(std::string(file))));
    for (const std::string_view line : Split(text, '\n')) {
      for (const std::string& pattern : TrackedPatterns(line, macros)) {
        listing += fmt::format("{} ({})\n", pattern, file);
        rows.push_back({{"pattern", pattern},
                        {"source", file},
                        {"lockable", IsLockable(line, macros)},
                        {"tracked", true}});
      }
    }
  }
  if (!as_json) return Print(listing);
  const Json document{{"patterns", rows}};
  return Print(JsonText(document));
}

// The files of the index that `pattern` matches, as seen from this folder.
Result<std::vector<Entry>> ListMatches(const std::string& pattern) {
  const bool anchored = pattern.find('/') != std::string::npos;
  const std::string spec = anchored ? pattern.substr(pattern.starts_with('/')) : "**/" + pattern;
  return ListIndex(Git(), {"--", ":(glob)" + spec});
}

Status CheckTrackArguments(const TrackArguments& arguments) {
  if (arguments.lockable && arguments.not_lockable) {
    return Error{Fault::kUsage, "give either --lockable or --not-lockable"};
  }
  if (arguments.json && !arguments.patterns.empty()) {
    return Error{Fault::kUsage, "--json lists the patterns, so it takes none"};
  }
  if (!arguments.no_modify_attrs) return {};
  return Error{Fault::kUsage,
               "in place of --no-modify-attrs, run `git add --renormalize .`, which stages the "
               "files again by the attributes that they have"};
}

Status RunTrack(VersionStore& store, const TrackArguments& arguments) {
  const Repository& repository = store.repository();
  DOCEX_TRY(CheckTrackArguments(arguments));
  DOCEX_TRY(RequireWorkTree(repository));
  if (arguments.patterns.empty()) return ListPatterns(repository, arguments.json);
  DOCEX_ASSIGN(std::string text, ReadAttributes(kAttributesName));
  DOCEX_ASSIGN(const MacroWords macros, ReadTopMacros(repository));
  std::string report;
  std::vector<std::string> unlocked;
  for (const std::string& word : arguments.patterns) {
    DOCEX_ASSIGN(const std::string pattern, PatternOf(arguments, word));
    const std::string before = text;
    text = WithPattern(std::move(text), pattern, macros);
    if (arguments.lockable || arguments.not_lockable) {
      text = WithLockable(text, pattern, arguments.lockable, macros);
    }
    const char* verb = arguments.dry_run ? "Would track" : "Tracking";
    report += fmt::format("{} '{}'\n", text == before ? "Already tracking" : verb, pattern);
    const bool lists = arguments.verbose || arguments.dry_run;
    if (!lists && (!arguments.not_lockable || text == before)) continue;
    DOCEX_ASSIGN(const std::vector<Entry> files, ListMatches(pattern));
    for (const Entry& file : files) {
      if (lists) report += fmt::format("  {}\n", file.path);
      if (arguments.not_lockable && text != before) unlocked.push_back(file.path);
    }
  }
  if (arguments.dry_run) return Print(report);
  DOCEX_TRY(ReplaceFile(kAttributesName, AsBytes(text)));
  DOCEX_TRY(Print(report));
  if (!IsFilterInstalled(repository)) {
    Tell("warning: git will store these files as they are until you run `git docex install`");
    return {};
  }
  DOCEX_TRY(ConvertLfsPointers(store, kAttributesName));
  Status hooked = InstallHook(repository);
  for (const std::string& path : unlocked) MakeWritable(path);
  if (arguments.lockable || arguments.not_lockable) ProtectLockableFiles(repository);
  return hooked;
}

Status RunUntrack(const Repository& repository, const TrackArguments& arguments) {
  DOCEX_TRY(RequireWorkTree(repository));
  DOCEX_ASSIGN(std::string text, ReadAttributes(kAttributesName));
  DOCEX_ASSIGN(const MacroWords macros, ReadTopMacros(repository));
  std::string report;
  for (const std::string& word : arguments.patterns) {
    DOCEX_ASSIGN(const std::string pattern, PatternOf(arguments, word));
    if (std::ranges::count(TrackedPatterns(text, macros), pattern) == 0) {
      return Error{Fault::kUsage, fmt::format("this folder's .gitattributes does not track '{}'; "
                                              "`git docex track` lists what is tracked, and where",
                                              pattern)};
    }
    text = WithoutPattern(text, pattern, macros);
    report += fmt::format("Untracking '{}'\n", pattern);
  }
  DOCEX_TRY(ReplaceFile(kAttributesName, AsBytes(text)));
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
  options.insert(
      options.end(),
      {{"-l,--lockable", &arguments->lockable, "Let `git lfs lock` guard these files"},
       {"--not-lockable", &arguments->not_lockable, "Undo --lockable"},
       {"-v,--verbose", &arguments->verbose, "List git's files that each pattern matches"},
       {"-d,--dry-run", &arguments->dry_run, "The same, and change nothing"},
       {"-j,--json", &arguments->json, "List the patterns as JSON"},
       {"--no-excluded", &arguments->no_excluded, "Changes nothing: only tracked ones are listed"},
       {"--no-modify-attrs", &arguments->no_modify_attrs,
        "Refused: use `git add --renormalize .`"}});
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
