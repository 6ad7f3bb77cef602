#include "plugin/git_docex/migrate/selection.h"

#include <fmt/core.h>

#include "plugin/cli/units.h"
#include "plugin/filter/store/trunk.h"
#include "plugin/git_docex/setup/attributes_file.h"
#include "plugin/history/refs.h"

namespace docex::migrate {
namespace {

ObjectIds TipsOf(const Refs& refs) {
  ObjectIds tips;
  for (const auto& [ref, id] : refs) tips.insert(id);
  return tips;
}

Status AddRevision(const Git& git, const std::string& name, ObjectIds& commits) {
  DOCEX_ASSIGN(const ObjectId commit, Resolve(git, name + "^{commit}"));
  if (commit.empty()) return Error{Fault::kUsage, fmt::format("'{}' names no commit", name)};
  commits.insert(commit);
  return {};
}

// Each argument is a list with commas.
Result<std::vector<std::string>> SplitPatterns(const Git& git,
                                               const std::vector<std::string>& arguments) {
  std::vector<std::string> patterns;
  for (const std::string& list : arguments) {
    for (std::string_view word : Split(list, ',')) {
      while (word.starts_with(' ')) word.remove_prefix(1);
      while (word.ends_with(' ')) word.remove_suffix(1);
      if (word.starts_with("./")) word.remove_prefix(1);
      if (word.empty()) continue;
      // In .gitattributes, a folder's bare name matches nothing.
      DOCEX_ASSIGN(
          const Completed kind,
          git.Try({"cat-file", "-t", fmt::format("HEAD:{}", word.substr(word[0] == '/'))}));
      const bool is_folder = kind.output == "tree\n" && !word.ends_with('/');
      patterns.push_back(fmt::format("{}{}", word, is_folder ? "/" : ""));
    }
  }
  if (patterns.empty() && !arguments.empty()) return Error{Fault::kUsage, "a pattern is empty"};
  return patterns;
}

// Lines of a .gitattributes that give `filter` to what the patterns match.
std::string LinesFor(const std::vector<std::string>& patterns, std::string_view filter) {
  std::string lines;
  for (std::string pattern : patterns) {
    const bool only_folders = pattern.ends_with('/');
    if (only_folders) pattern.pop_back();
    if (pattern.starts_with('!')) pattern.insert(0, "\\");
    if (!only_folders) lines += fmt::format("{} filter={}\n", QuotePattern(pattern), filter);
    const char* any_folder =
        pattern.find('/') == std::string::npos && !pattern.empty() ? "**/" : "";
    lines += fmt::format("{} filter={}\n", QuotePattern(any_folder + pattern + "/**"), filter);
  }
  return lines;
}

}  // namespace

std::vector<Option> SelectionOptions(SelectionArguments& arguments, bool with_above) {
  std::vector<Option> options{
      {"BRANCH", &arguments.branches, "Take these branches whole; with ^ before it, leave one out"},
      {"-I,--include", &arguments.include, "Only these files; commas separate patterns",
       "PATTERNS"},
      {"-X,--exclude", &arguments.exclude, "Not these files", "PATTERNS"},
      {"--everything", &arguments.everything, "Take every branch and tag"},
      {"--include-ref", &arguments.include_refs, "Take this ref's commits", "REF"},
      {"--exclude-ref", &arguments.exclude_refs, "Leave out this ref's commits", "REF"},
      {"--skip-fetch", &arguments.skip_fetch, "Changes nothing: docex never fetches refs first"}};
  if (with_above) {
    options.push_back({"--above", &arguments.above, "Only files larger than this", "SIZE"});
  }
  return options;
}

Result<Range> ChooseCommits(Repository& repository, const SelectionArguments& arguments) {
  const Git& git = repository.git();
  Range range;
  for (const std::string& name : arguments.branches) {
    const bool out = name.starts_with('^');
    DOCEX_TRY(AddRevision(git, name.substr(out ? 1 : 0), out ? range.exclude : range.include));
  }
  for (const std::string& name : arguments.include_refs) {
    DOCEX_TRY(AddRevision(git, name, range.include));
  }
  for (const std::string& name : arguments.exclude_refs) {
    DOCEX_TRY(AddRevision(git, name, range.exclude));
  }
  const bool named = !range.include.empty() || !range.exclude.empty();
  if (arguments.everything) {
    if (named) return Error{Fault::kUsage, "give --everything or name refs, but not both"};
    DOCEX_ASSIGN(const Refs refs, ListRefs(git, {"refs/heads", "refs/tags"}));
    DOCEX_ASSIGN(range.include, PeelToCommits(git, TipsOf(refs)));
    return range;
  }
  if (range.include.empty()) DOCEX_TRY(AddRevision(git, "HEAD", range.include));
  if (!named) {
    DOCEX_ASSIGN(const Refs published, ListRefs(git, {"refs/remotes"}));
    range.exclude = TipsOf(published);
  }
  return range;
}

Result<std::vector<OldCommit>> ReadCommits(Repository& repository, ObjectEditor& editor,
                                           const Range& range) {
  DOCEX_ASSIGN(const Trunk trunk, FindTrunk(repository));
  std::vector<std::string> names = TrunkBranchNames(repository);
  names.insert(names.begin(), trunk.branch);
  std::vector<Range> parts{range};
  for (const std::string& name : names) {
    DOCEX_ASSIGN(const ObjectId tip, Resolve(repository.git(), "refs/heads/" + name));
    if (!range.include.contains(tip)) continue;
    parts[0].exclude.insert(tip);
    parts.insert(parts.begin(), {{tip}, range.exclude});
    break;
  }
  // Each step of a migration reads them again.
  DOCEX_TRY(editor.Preload(range));
  std::vector<OldCommit> commits;
  for (const Range& part : parts) {
    DOCEX_ASSIGN(const ObjectList ids, ListCommits(repository.git(), part));
    for (const ObjectId& id : ids) {
      DOCEX_ASSIGN(commits.emplace_back(), ReadCommit(editor, id));
    }
  }
  return commits;
}

Result<FileChoice> ChooseFiles(const Repository& repository, const SelectionArguments& arguments) {
  FileChoice choice;
  DOCEX_ASSIGN(choice.include, SplitPatterns(repository.git(), arguments.include));
  DOCEX_ASSIGN(choice.exclude, SplitPatterns(repository.git(), arguments.exclude));
  if (arguments.above) {
    std::string size = *arguments.above;
    std::erase(size, ' ');
    DOCEX_ASSIGN(choice.above, ParseSize(size, "--above"));
  }
  return choice;
}

Result<std::set<std::string>> FileChoice::Match(Oracle& oracle, std::set<std::string> paths) const {
  if (include.empty() && exclude.empty()) return paths;
  const std::string lines =
      LinesFor(include.empty() ? Words{"*"} : include, "taken") + LinesFor(exclude, "left");
  DOCEX_ASSIGN(const std::vector<Answer> answers,
               oracle.Ask({{"", lines}}, {paths.begin(), paths.end()}));
  auto answer = answers.begin();
  for (auto path = paths.begin(); path != paths.end();) {
    path = (answer++)->here->filter == "taken" ? std::next(path) : paths.erase(path);
  }
  return paths;
}

Result<std::set<std::string>> FileChoice::Match(Oracle& oracle, const Inventory& inventory) const {
  std::set<std::string> paths;
  for (const auto& [path, history] : inventory.paths) paths.insert(paths.end(), path);
  return Match(oracle, std::move(paths));
}

}  // namespace docex::migrate
