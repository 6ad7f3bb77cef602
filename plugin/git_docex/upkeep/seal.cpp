#include "plugin/history/seal.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"
#include "plugin/filter/store/trunk.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"
#include "plugin/history/advice.h"
#include "plugin/history/ref_moves.h"

namespace docex {
namespace {

constexpr const char* kStandaloneMessage =
    "Store every large file so that this tree needs nothing else\n\n"
    "Made by `git docex seal --standalone`. No file's content changes.\n";

Status SealTheBranch(VersionStore& store, RefMover& mover, const std::string& ref,
                     const ObjectId& head) {
  Repository& repository = store.repository();
  DOCEX_ASSIGN(const Trunk trunk, FindTrunk(repository));
  if (trunk.tip.empty()) {
    return Error{Fault::kRefused,
                 "cannot find the trunk: fetch the main branch, or name it with `git config "
                 "docex.trunk REMOTE/BRANCH`.\n  `git docex seal --standalone` needs no trunk."};
  }
  Rewriter rewriter(repository, SignsCommits(repository));
  ProgressBar bar("sealing");
  DOCEX_ASSIGN(const ObjectId sealed, SealBranch(store, rewriter, head, trunk.tip, bar.callback()));
  bar.Erase();
  if (sealed == head) {
    return Print(
        fmt::format("Nothing to do: each commit needs only {} and its own tree.\n", trunk.Name()));
  }
  const RefMove move{ref, head, sealed};
  DOCEX_TRY(mover.Move({{move}, "docex seal"}));
  if (!rewriter.unsigned_now().empty()) {
    Tell(fmt::format("warning: dropped the signature of {}; with commit.gpgSign, seal signs anew",
                     FormatCount(rewriter.unsigned_now().size(), "commit")));
  }
  DOCEX_ASSIGN(const std::string push, PushCommand(repository, PushRemote(repository), {move}));
  return Print(fmt::format("Rewrote {}. Each now needs only {} and its own tree.\n{}To undo: {}\n",
                           FormatCount(rewriter.copies().size(), "commit"), trunk.Name(),
                           push.empty() ? "" : "To publish: " + push + "\n",
                           ResetCommand(repository, move)));
}

Status AddStandaloneCommit(VersionStore& store, RefMover& mover, const std::string& ref,
                           const ObjectId& head) {
  Repository& repository = store.repository();
  ObjectEditor editor(store.git(), repository.object_format());
  DOCEX_ASSIGN(const ObjectId tree, SealStandalone(store, editor, head));
  DOCEX_ASSIGN(const ObjectId old_tree, Resolve(store.git(), head.hex() + "^{tree}"));
  if (tree == old_tree) return Print("Nothing to do: this commit's tree needs nothing else.\n");
  DOCEX_ASSIGN(const ObjectId commit, CommitTree(repository, tree, head, kStandaloneMessage));
  DOCEX_TRY(mover.Move({{{ref, head, commit}}, "docex seal --standalone"}));
  return Print(fmt::format("Added commit {}, whose tree needs nothing else.\n", commit.Short()));
}

Status RunSeal(VersionStore& store, bool standalone) {
  Repository& repository = store.repository();
  DOCEX_TRY(RequireFilter(repository));
  DOCEX_ASSIGN(RefMover mover, RefMover::Start(repository));
  DOCEX_ASSIGN(const ObjectId head, Resolve(store.git(), "HEAD"));
  if (head.empty()) return Error{Fault::kRefused, "this branch has no commit yet"};
  EnsureHook(repository);
  const FolderLock lock = ShareKeepLock(repository);
  return (standalone ? AddStandaloneCommit : SealTheBranch)(store, mover, CurrentRef(repository),
                                                            head);
}

}  // namespace

Command SealCommand() {
  const auto standalone = std::make_shared<bool>();
  return {
      .name = "seal",
      .summary = "Rewrite this branch so that it does not need the branch of bases",
      .options = {{"--standalone", standalone.get(),
                   "Instead, add one commit whose tree needs nothing else"}},
      .details =
          R"(Run it before a pull request from a fork, if a push has said so. It rewrites the commits
that the trunk lacks, so that each needs only the trunk's history and its own tree. No file's
content changes, and nor do authors, dates and messages.

Use --standalone for a template, an archive, or a bundle of one commit.

Example:
  git docex seal && git push --force-with-lease)",
      .run = WithStore([standalone](VersionStore& store) { return RunSeal(store, *standalone); })};
}

}  // namespace docex
