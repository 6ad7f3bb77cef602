// What git lists: the index, trees, and the blobs of a history.
#pragma once

#include "plugin/git/command.h"
#include "plugin/git/object_id.h"

namespace docex {

struct Entry {
  std::string mode;  // In octal, as git prints it.
  ObjectId id;
  std::string path;

  // Not a folder, a symbolic link or a submodule.
  bool is_file() const { return mode.starts_with("100"); }
};

// Every stage of every path. `options` are those of `git ls-files`.
Result<std::vector<Entry>> ListIndex(const Git& git, const std::vector<std::string>& options = {});
// `options` are those of `git ls-tree`.
Result<std::vector<Entry>> ListTree(const Git& git, const std::string& tree,
                                    const std::vector<std::string>& options = {"-r"});

// The entries of `to` that differ from those of `from`. One that is gone has an empty id.
Result<std::vector<Entry>> ListDifferences(const Git& git, const ObjectId& from,
                                           const ObjectId& to);

// The object that `name` stands for; empty if there is none.
Result<ObjectId> Resolve(const Git& git, const std::string& name);

// The commits that `objects` name, directly or through tags. Other objects are left out.
Result<ObjectIds> PeelToCommits(const Git& git, const ObjectIds& objects);
// Those other objects.
Result<ObjectIds> WithoutCommits(const Git& git, const ObjectIds& objects);
Result<bool> IsAncestor(const Git& git, const ObjectId& older, const ObjectId& newer);

// A set of commits, as `git rev-list` takes it.
struct Range {
  ObjectIds include;
  ObjectIds exclude;
  std::vector<std::string> options;
};

// Parents first.
Result<ObjectList> ListCommits(const Git& git, const Range& range);

// Shows `visit` each commit behind `tip`, newest first, until it returns false.
Status WalkCommits(const Git& git, const ObjectId& tip,
                   const std::function<bool(const ObjectId&)>& visit);

struct CommitChanges {
  ObjectId id;
  ObjectList parents;
  std::vector<Entry> added;  // The blobs that no parent has at the same path.
};

// Parents first. It reads trees only, so it fetches no blob.
Result<std::vector<CommitChanges>> ListCommitChanges(const Git& git, const Range& range);

struct FoundBlob {
  ObjectId id;
  std::string path;     // The newest that it had, cut at any newline. Empty if `absent`.
  bool absent = false;  // Left out of a partial clone.
};

// Shows `visit` each blob of `range` once, newest first, until it returns false. Fetches nothing.
// The tags that `range` names are among them.
Status WalkBlobs(const Git& git, const Range& range,
                 const std::function<Result<bool>(const FoundBlob&)>& visit);

// WalkBlobs passes over a tree that is absent, and all that it holds.
Result<ObjectIds> ListAbsentTrees(const Git& git, const Range& range);
Result<bool> HasBlobs(const Git& git, const Range& range);
// Those of `blobs` that `range` holds, and where.
Result<BlobPaths> FindInHistory(const Git& git, const Range& range, ObjectIds blobs);

}  // namespace docex
