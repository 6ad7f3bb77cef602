// Brings the index and the work tree from one commit to another that has the same files, however
// they are stored. So it writes few: each .gitattributes, and what was never restored.
//
// It replaces a file only on evidence that it holds the old version, and always by a rename. So it
// loses no edit, and after a kill at any moment it can simply run again, in either direction.
#pragma once

#include "plugin/git/repository.h"
#include "plugin/io/stamp.h"

namespace docex {

// Fails if a tracked file has changes, or a merge, a rebase or the like is under way. A bare
// repository is always clean.
Status RequireCleanWorkTree(const Repository& repository);

class WorkTreeMove {
 public:
  // It changes nothing, so it can come before the branch moves.
  static Result<WorkTreeMove> Prepare(const Repository& repository, const ObjectId& from,
                                      const ObjectId& to);

  // Fails if a file that must be written or deleted is the user's, or git holds the index.
  Status RequireNothingInTheWay() const;
  Status Apply();

 private:
  struct Change {
    std::string path;
    ObjectId from;  // Empty for a file that is added.
    ObjectId to;    // Empty for one that is deleted.
    Stamp stamp;
    bool replaceable = false;

    bool is_attributes() const;
    // Any other file has the right content already, as a rule.
    bool needs_writing() const { return from.empty() || to.empty() || is_attributes(); }
  };

  WorkTreeMove(const Repository& repository, ObjectId from, ObjectId to)
      : repository_(&repository), from_(std::move(from)), to_(std::move(to)) {}

  Status ListChanges();
  Result<bool> HoldsEitherVersion(const Change& change, const ObjectId& staged) const;
  bool MayReplace(const Change& change) const;
  Status DeleteFiles() const;
  Status SwitchIndex() const;
  Status Write(const Git& git, const std::function<bool(const Change&)>& wanted);

  const Repository* repository_;
  ObjectId from_;
  ObjectId to_;
  std::vector<Change> changes_;
};

}  // namespace docex
