// Which commits and which paths a migration is about, from the options that Git LFS has for that.
#pragma once

#include "plugin/cli/command.h"
#include "plugin/git_docex/migrate/inventory.h"

namespace docex::migrate {

struct SelectionArguments {
  std::vector<std::string> include;
  std::vector<std::string> exclude;
  std::optional<std::string> above;
  bool everything = false;
  std::vector<std::string> branches;
  std::vector<std::string> include_refs;
  std::vector<std::string> exclude_refs;
  bool skip_fetch = false;  // Nothing reads it: docex fetches no refs in any case.
};

// The options that fill `arguments`, which must outlive them.
std::vector<Option> SelectionOptions(SelectionArguments& arguments, bool with_above);

// By default, the current branch's commits that no remote has.
Result<Range> ChooseCommits(Repository& repository, const SelectionArguments& arguments);
// Parents first, and the trunk before all else: a version that a branch has too then gets its base
// in the trunk.
Result<std::vector<OldCommit>> ReadCommits(Repository& repository, ObjectEditor& editor,
                                           const Range& range);

// What --include, --exclude and --above ask for. A pattern is as in .gitattributes, and as in
// .gitignore it also matches all that is in a folder that it matches.
struct FileChoice {
  std::vector<std::string> include;  // None means every path.
  std::vector<std::string> exclude;
  std::optional<uint64_t> above;

  // Whether the user has named files, and has not merely left some out.
  bool is_explicit() const { return !include.empty() || above; }
  bool is_complete() const { return !is_explicit() && exclude.empty(); }
  // Those of `paths` that the patterns take, as git matches them.
  Result<std::set<std::string>> Match(Oracle& oracle, std::set<std::string> paths) const;
  Result<std::set<std::string>> Match(Oracle& oracle, const Inventory& inventory) const;
};
Result<FileChoice> ChooseFiles(const Repository& repository, const SelectionArguments& arguments);

}  // namespace docex::migrate
