// What refs were before each migration, and whether a move of refs is under way. It is one commit
// under kBackupRef, so it changes in one step. docs/formats/filter.md has its layout.
#pragma once

#include "plugin/git/object_editor.h"
#include "plugin/history/refs.h"

namespace docex {

class Backup {
 public:
  // The refs of the last step may be on their way, in either direction.
  struct Unfinished {
    bool lasting = false;   // Whether the step stays here once it is finished.
    std::string work_tree;  // The one whose branch moves. Empty for none.
  };

  // It also reads the many refs that docex 1.1 kept. Save puts the one commit in their place.
  static Result<Backup> Read(Repository& repository);
  // While a step is unfinished, this keeps its new commits from `git gc` too.
  Status Save();
  // Writes the old annotated tags again, since no commit can keep those.
  Status RestoreTags();

  std::vector<RefMoves> steps;  // The oldest first.
  std::optional<Unfinished> unfinished;

 private:
  explicit Backup(Repository& repository)
      : repository_(&repository), editor_(repository.git(), repository.object_format()) {}

  Status ReadCommit(const ObjectId& commit);
  void ReadOldLayout();
  Result<ObjectId> WriteCommit();
  Result<ObjectId> Peel(ObjectId id, Folder& tags);
  Status Publish(const ObjectId& commit);

  Repository* repository_;
  ObjectEditor editor_;
  Refs refs_;    // Those that hold it now.
  Folder tags_;  // The text of each annotated tag, as a blob under the tag's id.
};

// Every ref that Save may write.
Words BackupRefNames();

}  // namespace docex
