#include "plugin/git_docex/migrate/migration.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "hooks/install/installation.h"
#include "hooks/survey/census.h"
#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"
#include "plugin/filter/store/trunk.h"
#include "plugin/git_docex/migrate/backup.h"
#include "plugin/git_docex/setup/attributes_file.h"
#include "plugin/git_docex/start.h"
#include "plugin/io/output.h"

namespace docex::migrate {
namespace {

constexpr size_t kMaxRefsInAdvice = 8;

// git does not sync loose objects, and one sync for all is much quicker than one for each.
Status SyncAndKeep(Repository& repository, const ObjectIds& needs) {
  DOCEX_TRY(Keep(repository, needs));
  const Descriptor folder(open(repository.common_dir().c_str(), O_RDONLY | O_CLOEXEC));
  return syncfs(folder.get()) == 0 ? Status() : SystemError("sync", repository.common_dir());
}

std::string Describe(const Tally& tally, bool imported) {
  const std::string what = fmt::format("{} of {} in all", FormatCount(tally.versions, "version"),
                                       FormatSize(tally.file_bytes));
  return imported ? fmt::format("Stored {} as {}.\n", what, FormatSize(tally.new_bytes))
                  : fmt::format("Restored {}.\n", what);
}

class Migration {
 public:
  Migration(VersionStore& store, const MigrationArguments& arguments, bool importing)
      : store_(store),
        repository_(store.repository()),
        arguments_(arguments),
        importing_(importing),
        rewriter_(repository_, /*sign=*/false) {}

  Status Run() {
    DOCEX_TRY(RequireCleanWorkTree(repository_));
    DOCEX_ASSIGN(refs_, ListRefs(store_.git(), {"refs/heads", "refs/tags"}));
    if (CurrentRef(repository_) == "HEAD") {
      DOCEX_ASSIGN(refs_["HEAD"], Resolve(store_.git(), "HEAD"));
    }
    DOCEX_ASSIGN(range_, ChooseCommits(repository_, arguments_.selection));
    DOCEX_ASSIGN(FileChoice choice, ChooseFiles(repository_, arguments_.selection));
    DOCEX_TRY(RefuseShallowEdge(repository_, range_));
    DOCEX_ASSIGN(const ObjectList commits, ListCommits(store_.git(), range_));
    if (commits.empty()) {
      return Print(
          "Nothing to do: a remote has all of these commits. To rewrite them too, add "
          "--everything.\n");
    }
    DOCEX_TRY(RefuseOtherWorktrees({commits.begin(), commits.end()}));
    DOCEX_ASSIGN(
        const ObjectList unpushed,
        ListCommits(store_.git(), {range_.include, range_.exclude, {"--not", "--remotes"}}));
    const size_t published = commits.size() - unpushed.size();
    DOCEX_TRY(Confirm(published));
    std::optional<Output> map;
    if (arguments_.object_map) {
      DOCEX_ASSIGN(Output output, Output::CreateArgument(*arguments_.object_map));
      map.emplace(std::move(output));
    }

    const FolderLock lock = ShareKeepLock(repository_);
    const auto conversion = importing_
                                ? MakeImport(store_, rewriter_.editor(), choice)
                                : MakeExport(store_, rewriter_.editor(), choice, arguments_.to_lfs);
    DOCEX_TRY(conversion->Prepare(range_));
    DOCEX_TRY(RewriteAll(*conversion, commits.size()));
    if (rewriter_.copies().empty() || (importing_ && conversion->tally().versions == 0)) {
      return Print(fmt::format("Nothing to do: these commits have no file to convert.{}\n",
                               importing_ && !choice.is_explicit()
                                   ? " To choose plain files, add --include or --above."
                                   : ""));
    }
    const size_t rewritten = rewriter_.copies().size();
    if (map) DOCEX_TRY(WriteMap(commits, *map));
    DOCEX_ASSIGN(const std::vector<RefMove> moves, PlanMoves());
    DOCEX_TRY(rewriter_.Finish());
    DOCEX_TRY(RequireNoFileInTheWay(repository_, moves));
    DOCEX_TRY(SyncAndKeep(repository_, conversion->needs()));
    DOCEX_TRY(MoveRefsWithBackup(repository_, moves, "docex migrate"));
    if (map) DOCEX_TRY(map->Commit());
    WarnOfSignatures();
    if (arguments_.selection.everything) DOCEX_TRY(WarnOfRemoteBranches());
    return Print(fmt::format("{}Rewrote {}, and moved {}.\n{}",
                             Describe(conversion->tally(), importing_),
                             FormatCount(rewritten, "commit"), FormatCount(moves.size(), "ref"),
                             Advice(moves, published > 0)));
  }

 private:
  // Moving its branch would leave such a work tree with the old attributes, and the old index.
  Status RefuseOtherWorktrees(const ObjectIds& commits) const {
    DOCEX_ASSIGN(const std::string listing,
                 store_.git().Run(
                     {"for-each-ref", "refs/heads", "--format=%(refname)%00%(worktreepath)%00"}));
    const std::vector<std::string_view> fields = Split(listing, '\0');
    const std::string current = CurrentRef(repository_);
    for (size_t i = 0; i + 1 < fields.size(); i += 2) {
      const auto ref = refs_.find(std::string(fields[i].substr(i == 0 ? 0 : 1)));
      if (fields[i + 1].empty() || ref == refs_.end() || ref->first == current ||
          !commits.contains(ref->second)) {
        continue;
      }
      return Error{Fault::kRefused,
                   fmt::format("{} is checked out in '{}'; run `git switch --detach` "
                               "there first",
                               ref->first, fields[i + 1])};
    }
    return {};
  }

  Status Confirm(size_t published) const {
    if (published == 0 || arguments_.yes || isatty(STDIN_FILENO) == 0) return {};
    DOCEX_TRY(WriteAll(STDERR_FILENO,
                       AsBytes(fmt::format("This rewrites {} that others may have. Go on? [y/N] ",
                                           FormatCount(published, "pushed commit"))),
                       "the terminal"));
    StreamReader terminal(STDIN_FILENO, "the terminal");
    DOCEX_ASSIGN(const std::optional<std::string> answer, terminal.ReadLine());
    if (answer && (answer->starts_with('y') || answer->starts_with('Y'))) return {};
    return Error{Fault::kRefused, "nothing was changed"};
  }

  // The trunk goes first. A version that a branch has too then gets its base in the trunk.
  Status RewriteAll(Conversion& conversion, size_t total) {
    ProgressBar bar(importing_ ? "importing" : "exporting");
    size_t done = 0;
    const auto convert = [&](const OldCommit& commit) {
      bar.callback()(static_cast<double>(done++) / static_cast<double>(total));
      return conversion.Convert(commit);
    };
    DOCEX_ASSIGN(const Trunk trunk, FindTrunk(repository_));
    std::vector<std::string> names = TrunkBranchNames(repository_);
    names.insert(names.begin(), trunk.branch);
    Range rest = range_;
    for (const std::string& name : names) {
      const auto ref = refs_.find("refs/heads/" + name);
      if (ref == refs_.end() || !range_.include.contains(ref->second)) continue;
      DOCEX_TRY(rewriter_.Rewrite({{ref->second}, range_.exclude}, convert));
      rest.exclude.insert(ref->second);
      break;
    }
    return rewriter_.Rewrite(rest, convert);
  }

  Status WriteMap(const ObjectList& commits, Output& map) const {
    std::string lines;
    for (const ObjectId& commit : commits) {
      const auto copy = rewriter_.copies().find(commit);
      if (copy != rewriter_.copies().end()) lines += fmt::format("{},{}\n", commit, copy->second);
    }
    return map.Write(AsBytes(lines));
  }

  // Every branch and tag at a rewritten commit follows it.
  Result<std::vector<RefMove>> PlanMoves() {
    std::vector<RefMove> moves;
    for (const auto& [ref, id] : refs_) {
      DOCEX_ASSIGN(const ObjectId moved, rewriter_.Translate(id));
      if (moved != id) moves.push_back({ref, id, moved});
    }
    if (!moves.empty()) return moves;
    return Error{Fault::kUsage, "no local branch or tag is at these commits; make one first"};
  }

  void WarnOfSignatures() const {
    std::map<ObjectId, std::string> tags;
    for (const auto& [ref, id] : refs_) {
      if (ref.starts_with("refs/tags/")) tags[id] = ref.substr(ref.find('/', 5) + 1);
    }
    std::vector<std::string> lines;
    for (const ObjectId& id : rewriter_.unsigned_now()) {
      const Result<bool> is_tag = repository_.objects().HasTag(id);
      if (is_tag.ok() && *is_tag) {
        lines.insert(lines.begin(), "tag " + (tags.contains(id) ? tags[id] : id));
      } else {
        lines.push_back("commit " + id.hex());
      }
    }
    if (lines.empty()) return;
    Tell("warning: the copies of these have lost their signatures:" + Indented(lines));
  }

  // A forced push would drop their commits, or leave them on the old history.
  Status WarnOfRemoteBranches() const {
    DOCEX_ASSIGN(const Refs tracked, ListRefs(store_.git(), {"refs/remotes"}));
    DOCEX_ASSIGN(const ObjectList commits,
                 ListCommits(store_.git(), {{}, range_.include, {"--remotes"}}));
    const ObjectIds left_out(commits.begin(), commits.end());
    std::vector<std::string> names;
    for (const auto& [ref, id] : tracked) {
      const std::string name = ref.substr(std::string_view("refs/remotes/").size());
      const bool has_local =
          refs_.contains("refs/heads" + name.substr(std::min(name.find('/'), name.size())));
      if (left_out.contains(id) || !has_local) names.push_back(name);
    }
    if (names.empty()) return {};
    Tell(fmt::format(
        "warning: these were not converted, since no local branch is up to date with them:{}\n"
        "To convert all that a server has, undo this, and work in a `git clone --bare` of it.",
        Indented(names)));
    return {};
  }

  std::string Advice(const std::vector<RefMove>& moves, bool were_published) const {
    const std::vector<std::string> remotes = repository_.Remotes();
    const std::string remote = remotes.empty() ? "REMOTE" : Word(remotes.front());
    std::string push =
        fmt::format("git push {}{}", were_published || remotes.empty() ? "--force " : "", remote);
    if (moves.size() > kMaxRefsInAdvice || arguments_.selection.everything) {
      push = fmt::format("{0} --all && {0} --tags", push);
    } else {
      for (const RefMove& move : moves) push += " " + Word(move.ref);
    }
    return fmt::format(
        "The old refs are kept under {}/. To undo: git docex migrate undo\n"
        "To publish: {}\n",
        kBackupRefs, push);
  }

  // Safe to paste into a shell.
  static std::string Word(const std::string& text) {
    const auto is_plain = [](unsigned char c) { return std::isalnum(c) || std::strchr("/._-", c); };
    return std::ranges::all_of(text, is_plain) ? text : ShellQuote(text);
  }

  VersionStore& store_;
  Repository& repository_;
  const MigrationArguments& arguments_;
  bool importing_;
  Rewriter rewriter_;
  Refs refs_;
  Range range_;
};

Status ImportInOneCommit(VersionStore& store, const MigrationArguments& arguments) {
  Repository& repository = store.repository();
  const SelectionArguments& selection = arguments.selection;
  if (selection.everything || arguments.object_map || !selection.include_refs.empty() ||
      !selection.exclude_refs.empty()) {
    return Error{Fault::kUsage, "--no-rewrite adds to the current branch, so it takes no refs"};
  }
  DOCEX_TRY(RequireCleanWorkTree(repository));
  DOCEX_ASSIGN(FileChoice choice, ChooseFiles(repository, selection));
  DOCEX_ASSIGN(const ObjectId head, Resolve(store.git(), "HEAD"));
  if (head.empty()) return Error{Fault::kRefused, "this branch has no commit yet"};
  // As in Git LFS, the words after --no-rewrite are files.
  for (const std::string& file : selection.branches) {
    DOCEX_ASSIGN(const auto named, ListIndex(Git(), {"--full-name", "--", ":(literal)" + file}));
    if (named.empty()) return Error{Fault::kUsage, fmt::format("git has no file '{}'", file)};
    for (const Entry& entry : named) choice.paths.include.push_back(PatternForFile(entry.path));
  }
  DOCEX_ASSIGN(const ObjectId old_tree, Resolve(store.git(), head.hex() + "^{tree}"));

  const FolderLock lock = ShareKeepLock(repository);
  ObjectEditor editor(store.git(), repository.object_format());
  const auto conversion = MakeImport(store, editor, choice);
  DOCEX_TRY(conversion->Prepare({.include = {head}, .options = {"--no-walk"}}));
  // A plain file that stays in the history is the best base for its own stored version.
  DOCEX_ASSIGN(const ObjectId tree, conversion->Convert({head, old_tree, {head}}));
  if (conversion->tally().versions == 0) {
    return Print(
        "Nothing to do: no file matches. To choose plain files, add --include or --above.\n");
  }
  DOCEX_TRY(editor.Flush());
  DOCEX_ASSIGN(const ObjectId commit,
               CommitTree(repository, tree, head,
                          arguments.message.value_or("Store large files with docex") + "\n"));
  DOCEX_TRY(SyncAndKeep(repository, conversion->needs()));
  DOCEX_TRY(MoveRefs(repository, {{CurrentRef(repository), head, commit}}, "docex migrate"));
  return Print(
      fmt::format("{}Added commit {}. To undo: git reset --keep {}\nTo publish: git push\n",
                  Describe(conversion->tally(), true), commit.Short(), head.Short()));
}

}  // namespace

Status RunImport(VersionStore& store, const MigrationArguments& arguments) {
  if (arguments.message && !arguments.no_rewrite) {
    return Error{Fault::kUsage, "--message goes with --no-rewrite"};
  }
  DOCEX_TRY(RequireFilter(store.repository()));
  DOCEX_TRY(arguments.no_rewrite ? ImportInOneCommit(store, arguments)
                                 : Migration(store, arguments, /*importing=*/true).Run());
  // A bare clone never runs the filter, which would see to this.
  return InstallHook(store.repository());
}

Status RunExport(VersionStore& store, const MigrationArguments& arguments) {
  const Repository& repository = store.repository();
  if (arguments.to_lfs && !repository.Config("filter.lfs.clean")) {
    return Error{Fault::kRefused,
                 "Git LFS is not set up; install git-lfs, and run `git lfs install`"};
  }
  return Migration(store, arguments, /*importing=*/false).Run();
}

Status RunUndo(VersionStore& store) {
  DOCEX_TRY(RequireCleanWorkTree(store.repository()));
  DOCEX_ASSIGN(const size_t restored, UndoLastMigration(store.repository()));
  return Print(fmt::format("Put back {}.\n", FormatCount(restored, "ref")));
}

}  // namespace docex::migrate
