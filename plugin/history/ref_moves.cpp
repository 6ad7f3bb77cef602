#include "plugin/history/ref_moves.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/filter/store/keep.h"
#include "plugin/history/obstacles.h"
#include "plugin/history/other_gits.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

constexpr const char* kUndoReason = "docex migrate undo";

RefMoves Reversed(RefMoves moves) {
  for (RefMove& move : moves) std::swap(move.from, move.to);
  return moves;
}

std::set<std::string> NamesOf(const RefMoves& moves) {
  std::set<std::string> names;
  for (const RefMove& move : moves) names.insert(move.ref);
  return names;
}

// git does not sync loose objects, and one sync for all is much quicker than one for each.
Status SyncObjects(const Repository& repository) {
  const std::string& folder = repository.objects_dir();
  return os::SyncBelow(folder) ? Status() : SystemError("sync", folder);
}

Status RequireObjects(const Repository& repository, const RefMover::Step& step) {
  std::string revisions = Lines(step.needs);
  for (const RefMove& move : step.moves) revisions += fmt::format("{}\n^{}\n", move.to, move.from);
  Words command{"rev-list", "--objects", "--quiet", "--stdin"};
  if (repository.is_partial()) command.emplace_back("--missing=allow-promisor");
  DOCEX_ASSIGN(const Completed walked, repository.git().Try(command, revisions));
  if (walked.exit_code == 0) return {};
  return Error{Fault::kIo, fmt::format("the new history lacks an object, so nothing was changed: "
                                       "{}\n  If `git gc` ran meanwhile, try again.",
                                       FirstLine(walked.errors))};
}

Status ExplainUnfinished(const Status& written) {
  if (written.ok()) return {};
  return Error{written.error().fault,
               written.error().message +
                   "\n  The refs have moved, but the work tree has not. Mend that, and run the "
                   "same command again."};
}

}  // namespace

Result<RefMover> RefMover::Open(Repository& repository) {
  FolderLock lock(repository.common_dir() + "/refs", FolderLock::Mode::kIfFree);
  if (lock.is_busy()) {
    return Error{Fault::kRefused,
                 "another docex is rewriting history here; try again when it has ended"};
  }
  DOCEX_ASSIGN(Backup backup, Backup::Read(repository));
  if (backup.unfinished) {
    const std::string& folder = backup.unfinished->work_tree;
    if (folder != repository.work_tree() && !folder.empty() && Exists(folder + "/.git")) {
      return Error{Fault::kRefused,
                   fmt::format("a rewrite was interrupted in '{}'; run it again there", folder)};
    }
  }
  if (lock.is_held()) {
    DOCEX_TRY(
        RemoveAbandonedLocks(repository, backup.unfinished ? backup.steps.back() : RefMoves()));
  }
  return RefMover(repository, std::move(lock), std::move(backup));
}

Result<RefMover> RefMover::Start(Repository& repository) {
  DOCEX_ASSIGN(RefMover mover, Open(repository));
  if (mover.backup_.unfinished) {
    DOCEX_ASSIGN(const Position position, mover.Locate());
    DOCEX_TRY(position.any_unmoved ? mover.TakeBack() : mover.Complete());
    Tell(position.any_unmoved ? "took back a rewrite that was interrupted"
                              : "completed a rewrite that was interrupted");
  }
  DOCEX_TRY(RequireCleanWorkTree(repository));
  return mover;
}

Status RefMover::Move(const Step& step) {
  backup_.steps.push_back(step.moves);
  DOCEX_ASSIGN(std::optional<WorkTreeMove> files, Begin(step.moves, step.undoable));
  const auto move_refs = [&]() -> Status {
    DOCEX_TRY(Keep(*repository_, step.needs));
    // Only a collection that began before the backup named the new commits can still harm them.
    DOCEX_TRY(WaitForGarbageCollection(*repository_));
    DOCEX_TRY(RequireObjects(*repository_, step));
    DOCEX_TRY(SyncObjects(*repository_));
    return UpdateRefs(repository_->git(), step.moves, step.reason);
  };
  if (Status moved = move_refs(); !moved.ok()) {
    if (const Status back = TakeBack(); !back.ok()) Tell("warning: " + back.error().message);
    return moved;
  }
  if (files) DOCEX_TRY(ExplainUnfinished(files->Apply()));
  return Close(step.undoable);
}

Result<RefMoves> RefMover::Undo(Repository& repository,
                                const std::function<Status(const RefMoves&)>& prepare) {
  DOCEX_ASSIGN(RefMover mover, Open(repository));
  Backup& backup = mover.backup_;
  if (backup.steps.empty()) return Error{Fault::kRefused, "there is no migration to undo here"};
  DOCEX_ASSIGN(const Position position, mover.Locate());
  if (position.moved_on && !(backup.unfinished && position.any_unmoved)) {
    return Error{Fault::kRefused,
                 fmt::format("'{}' has moved since the migration, and undoing that would lose the "
                             "new commits.\n  Its old value is {}.",
                             position.moved_on->ref, position.moved_on->from)};
  }
  DOCEX_TRY(backup.RestoreTags());
  DOCEX_TRY(prepare(position.back));
  if (backup.unfinished) {
    DOCEX_TRY(mover.TakeBack());
    return position.back;
  }
  DOCEX_TRY(RequireCleanWorkTree(repository));
  DOCEX_ASSIGN(std::optional<WorkTreeMove> files, mover.Begin(position.back, /*lasting=*/true));
  DOCEX_TRY(UpdateRefs(repository.git(), position.back, kUndoReason));
  if (files) DOCEX_TRY(ExplainUnfinished(files->Apply()));
  DOCEX_TRY(mover.Close(/*keep=*/false));
  return position.back;
}

Result<RefMover::Position> RefMover::Locate() const {
  DOCEX_ASSIGN(Refs now, ListMovableRefs(*repository_));
  Position position;
  for (const RefMove& move : backup_.steps.back()) {
    const ObjectId& value = now[move.ref];
    if (value == move.from) {
      position.any_unmoved = true;
    } else if (value == move.to || (value.empty() && move.ref != "HEAD")) {
      position.back.push_back({move.ref, value, move.from});
    } else if (!value.empty()) {
      position.moved_on = move;
    }
  }
  return position;
}

// Nothing if the moves leave this work tree alone.
Result<std::optional<WorkTreeMove>> RefMover::PrepareWorkTree(const RefMoves& moves) const {
  const auto move = std::ranges::find(moves, CurrentRef(*repository_), &RefMove::ref);
  if (repository_->work_tree().empty() || move == moves.end()) return std::optional<WorkTreeMove>();
  // If the branch never got there, `git gc` may have taken that commit.
  DOCEX_ASSIGN(const ObjectId from, Resolve(repository_->git(), move->from.hex() + "^{commit}"));
  if (from.empty()) return std::optional<WorkTreeMove>();
  DOCEX_ASSIGN(WorkTreeMove files, WorkTreeMove::Prepare(*repository_, from, move->to));
  return std::optional(std::move(files));
}

// Makes the last checks, and marks the last step as unfinished.
Result<std::optional<WorkTreeMove>> RefMover::Begin(const RefMoves& moves, bool lasting) {
  DOCEX_TRY(RefuseRefsInUse(*repository_, NamesOf(moves)));
  DOCEX_ASSIGN(std::optional<WorkTreeMove> files, PrepareWorkTree(moves));
  if (files) DOCEX_TRY(files->RequireNothingInTheWay());
  backup_.unfinished = {lasting, files ? repository_->work_tree() : ""};
  DOCEX_TRY(backup_.Save());
  return files;
}

// For an interrupted step whose refs are at their `to`, as far as the user has not moved them on.
Status RefMover::MendWorkTree(const RefMoves& moves) const {
  const auto move = std::ranges::find(moves, CurrentRef(*repository_), &RefMove::ref);
  DOCEX_ASSIGN(const ObjectId head, Resolve(repository_->git(), "HEAD"));
  if (move == moves.end() || move->to != head) return {};
  DOCEX_ASSIGN(std::optional<WorkTreeMove> files, PrepareWorkTree({*move}));
  return files ? files->Apply() : Status();
}

Status RefMover::Complete() {
  DOCEX_TRY(MendWorkTree(backup_.steps.back()));
  return Close(backup_.unfinished->lasting);
}

Status RefMover::TakeBack() {
  DOCEX_ASSIGN(const Position position, Locate());
  if (!position.back.empty()) {
    DOCEX_TRY(RefuseRefsInUse(*repository_, NamesOf(position.back)));
    DOCEX_TRY(backup_.RestoreTags());
    DOCEX_TRY(UpdateRefs(repository_->git(), position.back, kUndoReason));
  }
  if (position.moved_on) {
    Tell(fmt::format("warning: '{}' has new commits, and stays where it is",
                     position.moved_on->ref));
  }
  DOCEX_TRY(MendWorkTree(Reversed(backup_.steps.back())));
  return Close(/*keep=*/false);
}

Status RefMover::Close(bool keep) {
  if (!keep) backup_.steps.pop_back();
  backup_.unfinished.reset();
  return backup_.Save();
}

}  // namespace docex
