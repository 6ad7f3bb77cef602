// Git LFS checks locks in its own hook, but a clone with no LFS files need not have that, and by
// default it only warns.
#include "plugin/git_docex/called_by_git/locks.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/filter/store/places.h"
#include "plugin/filter/store/tracked_paths.h"
#include "plugin/git/attributes.h"
#include "plugin/git/listing.h"
#include "plugin/git_docex/lock_service.h"
#include "plugin/git_docex/lockable_files.h"
#include "plugin/io/text.h"

namespace docex {
namespace {

// The pushed branches; or if there is none, the first other ref, which speaks for the rest.
std::vector<RefUpdate> PushedBranches(const std::vector<RefUpdate>& updates) {
  std::vector<RefUpdate> pushed, branches;
  for (const RefUpdate& update : updates) {
    if (update.local_id.empty() || HoldsBases(update.remote_ref)) continue;
    (update.remote_ref.starts_with("refs/heads/") ? branches : pushed).push_back(update);
  }
  if (branches.empty() && !pushed.empty()) branches.push_back(pushed.front());
  return branches;
}

// The paths that the commits which the remote lacks change. A merge counts only for what it changes
// from all of its parents.
Result<std::set<std::string>> ListChangedPaths(const Git& git, const std::string& remote,
                                               const std::vector<RefUpdate>& updates) {
  std::string revisions;
  for (const RefUpdate& update : updates) {
    if (!update.local_id.empty())
      revisions += fmt::format("{}\n^{}\n", update.local_id, update.remote_id);
  }
  DOCEX_ASSIGN(const std::string commits,
               git.Run({"rev-list", "--ignore-missing", "--stdin", "--not", "--remotes=" + remote},
                       revisions));
  DOCEX_ASSIGN(const std::string listing, git.Run({"diff-tree", "--stdin", "-r", "-c", "--root",
                                                   "-z", "--name-only", "--no-commit-id"},
                                                  commits));
  const std::vector<std::string_view> paths = Split(listing, '\0');
  return std::set<std::string>(paths.begin(), paths.end());
}

struct Guarded {
  std::set<std::string> tracked;
  std::set<std::string> lockable;  // Of those.
};

// By the attributes of any of `commits`, or of the work tree.
Result<Guarded> FindGuarded(const Repository& repository, const ObjectIds& commits,
                            const std::set<std::string>& paths) {
  Guarded guarded;
  const auto ask = [&](const Git& git, const Words& options) -> Status {
    DOCEX_ASSIGN(auto tracked, PathsWithFilter(git, paths, kDriverName, options));
    DOCEX_ASSIGN(auto lockable, PathsWithValue(git, tracked, "lockable", "set", options));
    guarded.tracked.merge(tracked);
    guarded.lockable.merge(lockable);
    return {};
  };
  if (paths.empty()) return guarded;
  if (!repository.work_tree().empty()) DOCEX_TRY(ask(repository.git(), {}));
  for (const ObjectId& commit : commits) {
    DOCEX_TRY(
        WithIndexOf(repository, commit, [&](const Git& git) { return ask(git, {"--cached"}); }));
  }
  return guarded;
}

// A lock holds the path as its owner typed it, which on Windows and macOS may be in any case.
std::string AnySpelling(std::string path) {
  std::ranges::replace(path, '\\', '/');
  return LowerCase(path);
}

// A host may keep the locks of each branch apart.
Result<LockOwners> AskAboutEach(const LockService& service,
                                const std::vector<RefUpdate>& branches) {
  LockOwners owners;
  for (const RefUpdate& branch : branches) {
    DOCEX_ASSIGN(LockOwners found, service.OthersLocks(branch.remote_ref));
    owners.merge(found);
  }
  return owners;
}

}  // namespace

Status RespectLocks(const Repository& repository, const HookCall& call,
                    const std::vector<RefUpdate>& updates) {
  const std::vector<RefUpdate> branches = PushedBranches(updates);
  if (branches.empty()) return {};
  ObjectIds tips;
  for (const RefUpdate& branch : branches) tips.insert(branch.local_id);
  // A tag may name a blob.
  if (!branches[0].remote_ref.starts_with("refs/heads/")) {
    DOCEX_ASSIGN(tips, PeelToCommits(repository.git(), tips));
  }
  const LockService service(repository, call.remote, call.url);
  const std::optional<bool> verify = service.MustVerify();
  if (verify == false || (verify != true && !MentionsLockable(repository, tips))) return {};
  DOCEX_ASSIGN(const std::set<std::string> changed,
               ListChangedPaths(repository.git(), call.remote, updates));
  DOCEX_ASSIGN(const Guarded guarded, FindGuarded(repository, tips, changed));
  const std::set<std::string>& checked = verify == true ? guarded.tracked : guarded.lockable;
  if (checked.empty()) return {};
  const Result<LockOwners> owners = AskAboutEach(service, branches);
  if (!owners.ok()) {
    // The setting may be meant for other repositories, whose hosts do have locks.
    if (guarded.lockable.empty()) return {};
    const std::string trouble = fmt::format(
        "cannot ask for the locks on lockable files: {}\n  If the host has no locks, run `git "
        "config lfs.locksverify false`.",
        owners.error().message);
    if (verify == true) return Error{Fault::kIo, trouble};
    Tell("warning: " + trouble);
    return {};
  }
  std::set<std::string> spellings;
  for (const std::string& path : checked) spellings.insert(AnySpelling(path));
  std::string locked;
  for (const auto& [path, owner] : *owners) {
    if (spellings.contains(AnySpelling(path)))
      locked += fmt::format("\n    {} (locked by {})", path, owner);
  }
  if (locked.empty()) return {};
  return Error{Fault::kRefused,
               fmt::format("refusing the push: it changes files that others have locked:{}\n  Ask "
                           "them to run `git lfs unlock PATH`, and push again.",
                           locked)};
}

}  // namespace docex
