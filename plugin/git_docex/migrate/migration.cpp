#include "plugin/git_docex/migrate/migration.h"

#include <fmt/core.h>

#include <algorithm>

#include "hooks/install/installation.h"
#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git_docex/migrate/attribute_plan.h"
#include "plugin/git_docex/migrate/proof.h"
#include "plugin/git_docex/migrate/report.h"
#include "plugin/git_docex/migrate/tree_converter.h"
#include "plugin/git_docex/setup/attributes_file.h"
#include "plugin/git_docex/start.h"
#include "plugin/history/advice.h"
#include "plugin/history/obstacles.h"
#include "plugin/history/ref_moves.h"
#include "plugin/io/output.h"

namespace docex::migrate {
namespace {

constexpr const char* kReason = "docex migrate";

struct NewTrees {
  std::map<ObjectId, ObjectId> by_commit;  // Empty if there is nothing to convert.
  Tally tally;
  Remarks remarks;
  std::string report;  // To print once the refs have moved.
};

// Writes the new tree of each commit, and proves it.
Result<NewTrees> ConvertCommits(VersionStore& store, ObjectEditor& editor,
                                const std::vector<OldCommit>& commits, const Goal& goal,
                                bool verbose) {
  DOCEX_ASSIGN(const std::unique_ptr<Tools> tools, Tools::Create(store, editor));
  DOCEX_ASSIGN(Inventory inventory, TakeInventory(*tools, commits));
  NewTrees made;
  DOCEX_ASSIGN(made.remarks, ChoosePaths(*tools, inventory, goal));
  Checkouts checkouts(*tools);
  ProgressBar bar(goal.imports() ? "importing" : "exporting");
  DOCEX_ASSIGN(made.tally,
               ConvertVersions(*tools, checkouts, inventory, goal, made.remarks, bar.callback()));
  made.report =
      (verbose ? ListConverted(inventory) : "") + DescribeRemarks(made.remarks, goal, verbose);
  if (goal.imports() && made.tally.versions == 0 && !made.remarks.contains(Remark::kMended)) {
    return made;
  }
  DOCEX_ASSIGN(std::vector<AttributeIds> plan, PlanAttributes(*tools, checkouts, inventory, goal));
  TreeConverter converter(tools->trees, inventory, std::move(plan), goal.drops_sealed_parts());
  ObjectList trees;
  for (const Inventory::Commit& commit : inventory.commits) {
    DOCEX_ASSIGN(trees.emplace_back(), converter.Convert(commit));
    if (trees.back() != commit.tree) made.by_commit[commit.id] = trees.back();
  }
  DOCEX_TRY(Prove(*tools, checkouts, inventory, trees));
  return made;
}

Result<std::string> PublishAdvice(const Repository& repository, const MigrationArguments& arguments,
                                  const RefMoves& moves) {
  const std::string remote = arguments.remote.value_or(PushRemote(repository));
  DOCEX_ASSIGN(const std::string command, PushCommand(repository, remote, moves));
  return command.empty() ? "" : "To publish: " + command + "\n";
}

Status SayNothingToDo(const NewTrees& made, const Goal& goal, std::string_view unseen) {
  const char* reason =
      goal.again ? "each version is stored so already." : "no file is left to convert.";
  const bool could_choose = goal.imports() && !goal.again && !goal.choice.is_explicit();
  return Print(fmt::format("{}Nothing to do: {}{}\n{}", made.report, reason,
                           could_choose ? " To choose plain files, add --include or --above." : "",
                           DescribeNeed(made.remarks, goal, unseen)));
}

class Migration {
 public:
  Migration(VersionStore& store, const MigrationArguments& arguments, Goal goal)
      : store_(store),
        repository_(store.repository()),
        arguments_(arguments),
        goal_(std::move(goal)),
        rewriter_(repository_, /*sign=*/false) {}

  Status Run() {
    DOCEX_ASSIGN(RefMover mover, RefMover::Start(repository_));
    DOCEX_ASSIGN(refs_, ListMovableRefs(repository_));
    DOCEX_ASSIGN(range_, ChooseCommits(repository_, arguments_.selection));
    DOCEX_TRY(RefuseAlteredCommits(repository_, range_));
    DOCEX_ASSIGN(commits_, ReadCommits(repository_, rewriter_.editor(), range_));
    if (range_.include.empty()) return Print("Nothing to do: there is no branch yet.\n");
    if (commits_.empty()) {
      return Print(
          "Nothing to do: a remote has all of these commits. To rewrite them too, add "
          "--everything.\n");
    }
    DOCEX_TRY(RefuseBranchesInUse());
    DOCEX_ASSIGN(const size_t published, CountPublished());
    DOCEX_TRY(Confirm(published));
    std::optional<Output> map;
    if (arguments_.object_map) {
      DOCEX_ASSIGN(Output output, Output::CreateArgument(*arguments_.object_map));
      map.emplace(std::move(output));
    }

    const FolderLock lock = ShareKeepLock(repository_);
    DOCEX_ASSIGN(const NewTrees made,
                 ConvertCommits(store_, rewriter_.editor(), commits_, goal_, arguments_.verbose));
    if (made.by_commit.empty()) {
      DOCEX_ASSIGN(const std::string unseen, FindUnseen());
      return SayNothingToDo(made, goal_, unseen);
    }
    DOCEX_TRY(rewriter_.Rewrite(range_, [&](const OldCommit& commit) -> Result<ObjectId> {
      const auto tree = made.by_commit.find(commit.id);
      return tree != made.by_commit.end() ? tree->second : commit.tree;
    }));
    const size_t rewritten = rewriter_.copies().size();
    if (map) DOCEX_TRY(WriteMap(*map));
    DOCEX_ASSIGN(const RefMoves moves, PlanMoves());
    DOCEX_TRY(rewriter_.Finish());
    DOCEX_TRY(mover.Move({moves, kReason, /*undoable=*/true, made.tally.needs}));
    if (map) DOCEX_TRY(map->Commit());

    WarnOfSignatures(repository_, rewriter_, refs_);
    WarnOfNotes(repository_, rewriter_);
    DOCEX_ASSIGN(const std::string publish, PublishAdvice(repository_, arguments_, moves));
    DOCEX_ASSIGN(const std::string unseen, FindUnseen());
    return Print(fmt::format(
        "{}{}Rewrote {}, proved the checkout of each, and moved {}.\n{}"
        "To undo: git docex migrate undo\n{}",
        made.report, DescribeTally(made.tally, goal_), FormatCount(rewritten, "commit"),
        FormatCount(moves.size(), "ref"), DescribeNeed(made.remarks, goal_, unseen), publish));
  }

 private:
  // The mover would refuse too, but only after all the work.
  Status RefuseBranchesInUse() const {
    ObjectIds commits;
    for (const OldCommit& commit : commits_) commits.insert(commit.id);
    std::set<std::string> names;
    for (const auto& [ref, id] : refs_) {
      if (commits.contains(id)) names.insert(ref);
    }
    return RefuseRefsInUse(repository_, names);
  }

  // A clone with no remote-tracking refs, such as a bare one, cannot tell what its remote has.
  Result<size_t> CountPublished() const {
    DOCEX_ASSIGN(const Refs tracked, ListRefs(store_.git(), {"refs/remotes"}));
    if (tracked.empty() && repository_.work_tree().empty() && !repository_.Remotes().empty()) {
      return commits_.size();
    }
    DOCEX_ASSIGN(
        const ObjectList unpushed,
        ListCommits(store_.git(), {range_.include, range_.exclude, {"--not", "--remotes"}}));
    return commits_.size() - unpushed.size();
  }

  Status Confirm(size_t published) const {
    if (published == 0 || arguments_.yes || !os::IsTerminal(kStandardInput)) return {};
    DOCEX_TRY(WriteAll(kStandardError,
                       AsBytes(fmt::format("This rewrites {} that others may have. Go on? [y/N] ",
                                           FormatCount(published, "pushed commit"))),
                       "the terminal"));
    StreamReader terminal(kStandardInput, "the terminal");
    DOCEX_ASSIGN(const std::optional<std::string> answer, terminal.ReadLine());
    if (answer && (answer->starts_with('y') || answer->starts_with('Y'))) return {};
    return Error{Fault::kRefused, "nothing was changed"};
  }

  Status WriteMap(Output& map) const {
    std::string lines;
    for (const OldCommit& commit : commits_) {
      const auto copy = rewriter_.copies().find(commit.id);
      if (copy != rewriter_.copies().end())
        lines += fmt::format("{},{}\n", commit.id, copy->second);
    }
    return map.Write(AsBytes(lines));
  }

  // Every branch and tag at a rewritten commit follows it.
  Result<RefMoves> PlanMoves() {
    RefMoves moves;
    for (const auto& [ref, id] : refs_) {
      DOCEX_ASSIGN(const ObjectId moved, rewriter_.Translate(id));
      if (moved != id) moves.push_back({ref, id, moved});
    }
    if (!moves.empty()) return moves;
    return Error{Fault::kUsage, "no local branch or tag is at these commits; make one first"};
  }

  // What the refs have beyond the commits that were taken, such as a pull request or a stash.
  Result<std::string> FindUnseen() {
    if (arguments_.selection.everything) {
      DOCEX_ASSIGN(const bool any, WarnOfRemoteBranches(repository_, range_, refs_));
      if (any) return std::string("Some remote branches");
    }
    DOCEX_ASSIGN(Refs all, ListRefs(store_.git(), {"refs"}));
    std::erase_if(all, [](const auto& ref) {
      return ref.first.starts_with("refs/docex-") || ref.first.starts_with("refs/notes/");
    });
    for (const auto& [ref, id] : refs_) all[ref] = id;
    ObjectIds tips;
    for (const auto& [ref, id] : all) tips.insert(id);
    // The options stand for the HEAD of each work tree.
    DOCEX_ASSIGN(const ObjectList commits,
                 ListCommits(store_.git(), {tips, {}, {"--exclude=refs/*", "--all"}}));
    ObjectIds unseen(commits.begin(), commits.end());
    for (const OldCommit& commit : commits_) unseen.erase(commit.id);
    for (const auto& [old, copy] : rewriter_.copies()) unseen.erase(copy);
    for (const auto& [ref, id] : all) {
      if (unseen.contains(id)) return fmt::format("Other commits, such as those of {},", ref);
    }
    return std::string(unseen.empty() ? "" : "Other commits");
  }

  VersionStore& store_;
  Repository& repository_;
  const MigrationArguments& arguments_;
  Goal goal_;
  Rewriter rewriter_;
  Refs refs_;
  Range range_;
  std::vector<OldCommit> commits_;
};

// As in Git LFS, the words after --no-rewrite are files.
Status AddNamedFiles(const Repository& repository, const std::vector<std::string>& files,
                     FileChoice& choice) {
  for (const std::string& file : files) {
    std::vector<Entry> named;
    if (repository.work_tree().empty()) {
      DOCEX_ASSIGN(named, ListTree(repository.git(), "HEAD"));
      std::erase_if(named, [&](const Entry& entry) { return entry.path != file; });
    } else {
      DOCEX_ASSIGN(named, ListIndex(Git(), {"--full-name", "--", ":(literal)" + file}));
    }
    if (named.empty()) return Error{Fault::kUsage, fmt::format("git has no file '{}'", file)};
    for (const Entry& entry : named) choice.include.push_back(PatternForFile(entry.path));
  }
  return {};
}

Status ImportInOneCommit(VersionStore& store, const MigrationArguments& arguments, Goal goal) {
  constexpr std::string_view kUnseen = "Earlier commits";
  Repository& repository = store.repository();
  const SelectionArguments& selection = arguments.selection;
  if (selection.everything || arguments.object_map || !selection.include_refs.empty() ||
      !selection.exclude_refs.empty()) {
    return Error{Fault::kUsage, "--no-rewrite adds to the current branch, so it takes no refs"};
  }
  if (goal.again) return Error{Fault::kUsage, "--again rewrites history, unlike --no-rewrite"};
  DOCEX_ASSIGN(RefMover mover, RefMover::Start(repository));
  DOCEX_ASSIGN(const ObjectId head, Resolve(store.git(), "HEAD"));
  if (head.empty()) return Error{Fault::kRefused, "this branch has no commit yet"};
  DOCEX_TRY(AddNamedFiles(repository, selection.branches, goal.choice));

  const FolderLock lock = ShareKeepLock(repository);
  ObjectEditor editor(store.git(), repository.object_format());
  DOCEX_ASSIGN(const OldCommit last, ReadCommit(editor, head));
  // A plain file that stays in the history is the best base for its own stored version.
  const OldCommit next{.tree = last.tree, .parents = {head}};
  DOCEX_ASSIGN(const NewTrees made, ConvertCommits(store, editor, {next}, goal, arguments.verbose));
  if (made.by_commit.empty()) return SayNothingToDo(made, goal, kUnseen);
  DOCEX_TRY(editor.Flush());
  DOCEX_ASSIGN(const ObjectId commit,
               CommitTree(repository, made.by_commit.at(next.id), head,
                          arguments.message.value_or("Store large files with docex") + "\n"));
  const RefMove move{CurrentRef(repository), head, commit};
  DOCEX_TRY(mover.Move({{move}, kReason, /*undoable=*/false, made.tally.needs}));
  DOCEX_ASSIGN(const std::string publish, PublishAdvice(repository, arguments, {move}));
  return Print(fmt::format("{}{}Added commit {}.\n{}To undo: {}\n{}", made.report,
                           DescribeTally(made.tally, goal), commit.Short(),
                           DescribeNeed(made.remarks, goal, kUnseen),
                           ResetCommand(repository, move), publish));
}

}  // namespace

Status RunImport(VersionStore& store, const MigrationArguments& arguments) {
  if (arguments.message && !arguments.no_rewrite) {
    return Error{Fault::kUsage, "--message goes with --no-rewrite"};
  }
  DOCEX_TRY(RequireFilter(store.repository()));
  Goal goal{.again = arguments.again};
  DOCEX_ASSIGN(goal.choice, ChooseFiles(store.repository(), arguments.selection));
  if (arguments.fixup && goal.choice.is_explicit()) {
    return Error{Fault::kUsage,
                 "--fixup takes the files that are tracked, so drop it, or --include and --above"};
  }
  // A bare clone never runs the filter, which would see to this.
  Status hooked = InstallHook(store.repository());
  DOCEX_TRY(arguments.no_rewrite ? ImportInOneCommit(store, arguments, goal)
                                 : Migration(store, arguments, goal).Run());
  return hooked;
}

Status RunExport(VersionStore& store, const MigrationArguments& arguments) {
  const Repository& repository = store.repository();
  if (arguments.to_lfs && !repository.Config("filter.lfs.clean")) {
    return Error{Fault::kRefused,
                 "Git LFS is not set up; install git-lfs, and run `git lfs install`"};
  }
  if (arguments.remote && std::ranges::count(repository.Remotes(), *arguments.remote) == 0) {
    return Error{Fault::kUsage, fmt::format("there is no remote '{}'; `git remote` lists them",
                                            *arguments.remote)};
  }
  Goal goal{.filter = arguments.to_lfs ? kLfsFilter : kNoFilter};
  DOCEX_ASSIGN(goal.choice, ChooseFiles(repository, arguments.selection));
  // Some files may stay with docex.
  if (IsFilterInstalled(repository)) EnsureHook(repository);
  return Migration(store, arguments, goal).Run();
}

}  // namespace docex::migrate
