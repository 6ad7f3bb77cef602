// Moves refs to rewritten history, with the index and the work tree, as one step or none.
//
// Git cannot promise that: it moves refs one by one. So the step goes into the backup first, marked
// as unfinished. Whoever comes next and finds that mark completes the step if every ref had moved,
// and otherwise takes it back.
#pragma once

#include "plugin/history/backup.h"
#include "plugin/history/work_tree.h"
#include "plugin/os/folder_lock.h"

namespace docex {

// A repository has one at a time.
class RefMover {
 public:
  // Settles a step that was interrupted, and then requires a clean work tree.
  static Result<RefMover> Start(Repository& repository);

  struct Step {
    RefMoves moves;
    std::string reason;     // For the reflog.
    bool undoable = false;  // Whether it stays in the backup.
    ObjectIds needs;        // Bases and parts, which git does not know of.
  };
  // If a moved branch is checked out, its files must have the same content as before. No ref moves
  // unless every object is there, and out of reach of `git gc`.
  Status Move(const Step& step);

  // Puts back the refs of the last step, unless one has moved since. `prepare` sees the moves
  // first.
  static Result<RefMoves> Undo(Repository& repository,
                               const std::function<Status(const RefMoves&)>& prepare);

 private:
  // Where the refs of the last step are now.
  struct Position {
    RefMoves back;  // What would put back those that have moved.
    bool any_unmoved = false;
    std::optional<RefMove> moved_on;  // One that is at neither value.
  };

  static Result<RefMover> Open(Repository& repository);
  RefMover(Repository& repository, FolderLock lock, Backup backup)
      : repository_(&repository), lock_(std::move(lock)), backup_(std::move(backup)) {}

  Result<Position> Locate() const;
  Result<std::optional<WorkTreeMove>> PrepareWorkTree(const RefMoves& moves) const;
  Result<std::optional<WorkTreeMove>> Begin(const RefMoves& moves, bool lasting);
  Status MendWorkTree(const RefMoves& moves) const;
  Status Complete();
  Status TakeBack();
  Status Close(bool keep);

  Repository* repository_;
  FolderLock lock_;
  Backup backup_;
};

}  // namespace docex
