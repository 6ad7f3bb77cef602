// `check`: would every file still open, if a pull request were merged in any way?
//
// Only what a lasting ref leads to counts: the trunk, and the branch of bases. A blob that is
// merely present here, or that the server gives out by its id, may be gone at the next `git gc`.
#include <fmt/core.h>

#include <algorithm>

#include "hooks/remote.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/needs.h"
#include "plugin/filter/store/trunk.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/upkeep/unconverted.h"
#include "plugin/history/obstacles.h"
#include "plugin/history/rewriter.h"

namespace docex {
namespace {

// What the repository that receives the pull request keeps for good.
struct Target {
  std::string name;
  ObjectId trunk;
  ObjectIds bases;
  std::string remote;  // Empty if it is this one.
};

// On a server, or wherever else there is no remote to ask. The trunk is empty if there is none.
Result<Target> TargetHere(Repository& repository) {
  DOCEX_ASSIGN(const std::vector<std::string> refs, LikelyDefaultRefs(repository));
  Target target;
  for (const std::string& ref : refs) {
    if (!target.trunk.empty() || !ref.starts_with("refs/heads/")) continue;
    target.name = ref.substr(std::string_view("refs/heads/").size());
    DOCEX_ASSIGN(target.trunk, repository.objects().ReadRef(ref));
  }
  for (const char* ref : {kBaseBranchRef, kFirstBasesRef}) {
    DOCEX_ASSIGN(const ObjectId tip, repository.objects().ReadRef(ref));
    if (!tip.empty()) target.bases.insert(tip);
  }
  return target;
}

// Remote-tracking branches may be stale, and CI's clone has few, so it asks.
Result<Target> TargetAt(Repository& repository, const std::string& name) {
  DOCEX_ASSIGN(const std::string url,
               repository.git().RunForLine({"ls-remote", "--get-url", "--", name}));
  Remote remote(repository, name, url);
  DOCEX_TRY(remote.Refresh());
  std::string ref = ConfiguredTrunkBranch(repository).empty() ? remote.default_ref() : "";
  DOCEX_ASSIGN(const std::vector<std::string> likely, LikelyDefaultRefs(repository));
  for (const std::string& other : likely) {
    if (remote.Find(ref).empty()) ref = other;
  }
  const ObjectId trunk = remote.Find(ref);
  if (trunk.empty()) return Target();
  const ObjectIds tips = Union(remote.BaseTips(), {trunk});
  if (repository.is_shallow()) {
    Tell("fetching the history that this shallow clone lacks");
    DOCEX_TRY(remote.Fetch(tips, {"--unshallow"}));
  }
  DOCEX_TRY(remote.Fetch(tips));
  return Target{fmt::format("{} of '{}'", ref.substr(std::string_view("refs/heads/").size()), name),
                trunk, remote.BaseTips(), name};
}

Result<Target> FindTarget(Repository& repository) {
  std::vector<std::string> remotes = TrunkRemotes(repository);
  if (repository.work_tree().empty() || remotes.empty()) {
    DOCEX_ASSIGN(Target here, TargetHere(repository));
    if (!here.trunk.empty()) return here;
  }
  if (remotes.empty()) remotes = LastFetchedUrls(repository);
  if (!remotes.empty()) {
    DOCEX_ASSIGN(Target there, TargetAt(repository, remotes.front()));
    if (!there.trunk.empty()) return there;
  }
  if (const std::optional<std::string> named = repository.Config("docex.trunk")) {
    return Error{
        Fault::kRefused,
        fmt::format("cannot find the trunk '{}' that docex.trunk names; correct that setting",
                    *named)};
  }
  return Error{Fault::kRefused,
               "cannot find the trunk to check against; name it with `git config docex.trunk "
               "BRANCH`"};
}

class Checker {
 public:
  Checker(VersionStore& store, const Target& target, const ObjectId& commit)
      : store_(store), target_(target), commit_(commit), range_{{commit}, {target.trunk}} {}

  Status Run(bool strict) {
    DOCEX_TRY(RefuseShallowEdge(store_.repository(), range_));
    DOCEX_ASSIGN(new_, TakeFullCensus(store_, store_.git(), range_));
    // The merge would also keep the files that it does not change.
    DOCEX_ASSIGN(
        all_, TakeCensus(store_, store_.git(), {.include = {commit_}, .options = {"--no-walk"}}));
    all_.versions.insert(new_.versions.begin(), new_.versions.end());
    for (const BlobPaths* blobs : {&new_.damaged, &new_.newer, &all_.damaged, &all_.newer}) {
      for (const auto& [blob, path] : *blobs)
        NoteUnreadable(blob, path, store_.LoadStored(blob).error());
    }
    DOCEX_ASSIGN(const NeedsByVersion lost, FindNeedsThatWouldBeLost());
    for (const auto& [blob, version] : all_.versions) {
      if (lost.contains(blob) || unreadable_.contains(blob)) continue;
      if (const Status sound = Verify(blob); !sound.ok()) {
        NoteUnreadable(blob, version.path, sound.error());
      }
    }
    DOCEX_ASSIGN(const std::vector<Entry> tracked,
                 ListTrackedAfterMerge(store_, target_.trunk, commit_));
    return Report(lost, CheckConverted(store_, tracked, strict));
  }

 private:
  void NoteUnreadable(const ObjectId& blob, const std::string& path, const Error& error) {
    unreadable_[blob] = fmt::format("'{}' (blob {}): {}", path, blob, error.message);
  }

  Result<NeedsByVersion> FindNeedsThatWouldBeLost() {
    // Only a base itself can tell which parts it needs.
    std::vector<const StoredHeader*> headers;
    for (const auto& [blob, version] : new_.versions) headers.push_back(version.header);
    DOCEX_TRY(store_.FetchNeeds(headers));
    NeedsByVersion needs;
    ObjectIds all_needs;
    for (const auto& [blob, version] : all_.versions) {
      const Result<Needs> own = store_.NeedsOf(*version.header);
      if (!own.ok()) NoteUnreadable(blob, version.path, own.error());
      if (own.ok()) all_needs.merge(ObjectIds(needs[blob] = Union(own->present, own->missing)));
    }
    DOCEX_ASSIGN(const BlobPaths found,
                 FindInHistory(store_.git(), {Union(target_.bases, {target_.trunk})}, all_needs));
    const ObjectIds kept = IdsOf(found);
    for (auto& [blob, blobs] : needs) blobs = Difference(std::move(blobs), kept);
    std::erase_if(needs, [](const auto& each) { return each.second.empty(); });
    DOCEX_TRY(DropThoseInOwnTrees(store_.git(), range_, needs));
    return needs;
  }

  // A new version is rebuilt, never from the cache. Any other only has to pass its checksum.
  Status Verify(const ObjectId& blob) {
    DOCEX_ASSIGN(const StoredBlob stored, store_.LoadStored(blob));
    if (!new_.versions.contains(blob)) return {};
    DOCEX_ASSIGN(const Needs needs, store_.NeedsOf(stored.header));
    DOCEX_TRY(store_.RequireComplete(needs));
    const ObjectList& chain = stored.header.chain;
    DOCEX_ASSIGN(const Input base, chain.empty() ? Input() : store_.ContentOf(chain.front()));
    DOCEX_TRY(store_.Decode(stored, base.view()));
    return {};
  }

  Status Report(const NeedsByVersion& lost, const Status& converted) const {
    if (lost.empty() && unreadable_.empty()) {
      DOCEX_TRY(converted);
      return Print(fmt::format("Safe to merge, squash or rebase into {}: checked {}.\n",
                               target_.name, FormatCount(all_.versions.size(), "stored version")));
    }
    std::vector<std::string> reports;
    if (!lost.empty()) reports.push_back(DescribeLost(lost));
    if (!unreadable_.empty()) {
      std::vector<std::string> lines;
      for (const auto& [blob, line] : unreadable_) lines.push_back(line);
      reports.push_back(
          fmt::format("these cannot be rebuilt:{}\nPut a good copy in place of each, in the commit "
                      "that added it.",
                      Indented(lines)));
    }
    for (const std::string& report : reports) Tell(report);
    DOCEX_TRY(converted);
    return Error{Fault::kRefused, ""};
  }

  std::string DescribeLost(const NeedsByVersion& lost) const {
    std::set<std::string> lines;
    for (const auto& [blob, blobs] : lost) {
      const StoredVersion& version = all_.versions.at(blob);
      const ObjectList& chain = version.header->chain;
      const bool base = std::ranges::find_first_of(chain, blobs) != chain.end();
      lines.insert(fmt::format("'{}' needs {}", version.path,
                               base ? "an earlier version" : "the parts of a large file"));
    }
    return fmt::format(
        "after a merge into {}, these files could not be rebuilt, since neither it nor branch {} "
        "holds what they need:{}\n"
        "On the contributor's branch, run `git docex seal` and `git push --force-with-lease`.\n"
        "Or, in a clone that can check it out and may push there, run `git docex push {} {}`.",
        target_.name, kBaseBranch, Indented({lines.begin(), lines.end()}),
        target_.remote.empty() ? "REMOTE" : target_.remote, commit_.Short());
  }

  VersionStore& store_;
  const Target& target_;
  ObjectId commit_;
  Range range_;
  Census new_;  // Of the commits that the trunk lacks.
  Census all_;  // Those, and the files of the last commit.
  std::map<ObjectId, std::string> unreadable_;
};

Status RunCheck(VersionStore& store, const std::string& revision, bool strict) {
  DOCEX_ASSIGN(const ObjectId commit, Resolve(store.git(), revision + "^{commit}"));
  if (commit.empty()) {
    return Error{Fault::kUsage, fmt::format("'{}' is no commit here; fetch it first", revision)};
  }
  DOCEX_ASSIGN(const Target target, FindTarget(store.repository()));
  return Checker(store, target, commit).Run(strict);
}

}  // namespace

Command CheckCommand() {
  const auto revision = std::make_shared<std::optional<std::string>>();
  const auto strict = std::make_shared<bool>();
  return {
      .name = "check",
      .summary = "Check that a pull request leaves every file readable, however it is merged",
      .options = {{"REVISION", revision.get(), "The pull request's tip; by default HEAD"},
                  {"--strict", strict.get(),
                   "Also fail on a tracked file that was committed without docex"}},
      .details =
          R"(It exits with 0 if the trunk and the branch of bases could rebuild every file after a merge,
a squash or a rebase of REVISION, and no tracked file would be a Git LFS pointer. Otherwise it
exits with 1, and names the files and the remedy.

A clone asks its remote for those two branches, and fetches their history if it is shallow.
A bare repository uses its own.)",
      .run = WithStore([revision, strict](VersionStore& store) {
        return RunCheck(store, revision->value_or("HEAD"), *strict);
      })};
}

}  // namespace docex
