// Which commits and which files a migration is about, from the options that Git LFS has for that.
#pragma once

#include "plugin/cli/command.h"
#include "plugin/git_docex/migrate/lfs_objects.h"
#include "plugin/history/rewriter.h"

namespace docex::migrate {

struct SelectionArguments {
  std::vector<std::string> include;
  std::vector<std::string> exclude;
  std::optional<std::string> above;
  bool everything = false;
  std::vector<std::string> branches;
  std::vector<std::string> include_refs;
  std::vector<std::string> exclude_refs;
};

// The options that fill `arguments`, which must outlive them.
std::vector<Option> SelectionOptions(SelectionArguments& arguments, bool with_above);

// Full names of refs, and their values.
using Refs = std::map<std::string, ObjectId>;

// `prefixes` are as `git for-each-ref` takes them. It leaves out symbolic refs and those of bases.
Result<Refs> ListRefs(const Git& git, const std::vector<std::string>& prefixes);

// By default, the current branch's commits that no remote has.
Result<Range> ChooseCommits(Repository& repository, const SelectionArguments& arguments);

struct FileChoice {
  PathChoice paths;
  std::optional<uint64_t> above;

  // Whether the user has named files, and has not merely left some out.
  bool is_explicit() const { return !paths.include.empty() || above; }
};
Result<FileChoice> ChooseFiles(const Repository& repository, const SelectionArguments& arguments);

// A version as it stands in the history, before any migration.
struct Source {
  enum class Kind { kPlain, kLfs, kStored };

  FileVersion version;
  Kind kind = Kind::kPlain;
  uint64_t size = 0;   // Of the file.
  LfsPointer pointer;  // For kLfs.
};

// Nothing if `choice` leaves the version out, or some other filter owns it.
Result<std::optional<Source>> Examine(VersionStore& store, const FileVersion& version,
                                      const FileChoice& choice);

// Shows `visit` each version of `range` at least once, parents first, and changes nothing.
Status VisitVersions(Repository& repository, const Range& range,
                     const std::function<Status(const OldCommit&, const FileVersion&)>& visit);

// Finds what the parents of a commit have at a path.
class ParentTrees {
 public:
  explicit ParentTrees(ObjectEditor& editor) : editor_(editor) {}

  // Makes `tree` count as that commit's.
  void Replace(const ObjectId& commit, const ObjectId& tree) { trees_[commit] = tree; }
  // The blobs, the first parent's first.
  Result<ObjectList> Find(const OldCommit& commit, std::string_view path);

 private:
  ObjectEditor& editor_;
  std::map<ObjectId, ObjectId> trees_;
  ObjectId last_commit_;
  std::map<ObjectId, Folder> folders_;  // Those read for that commit.
};

}  // namespace docex::migrate
