#include "hooks/advice.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/filter/store/tracked_paths.h"
#include "plugin/filter/store/trunk.h"

namespace docex {
namespace {

constexpr std::string_view kBranchPrefix = "refs/heads/";
constexpr size_t kMaxNamedBranches = 3;

// The stored blobs that differ from the remote's tip. For a new branch, those that are new.
Result<std::set<std::string>> FindUntracked(VersionStore& store, const RefUpdate& update,
                                            const Census& unpublished) {
  DOCEX_ASSIGN(const bool comparable, store.repository().objects().Has(update.remote_id));
  std::set<std::string> stored;
  if (!comparable && unpublished.versions.empty()) return stored;
  DOCEX_ASSIGN(const std::vector<Entry> files,
               comparable ? ListDifferences(store.git(), update.remote_id, update.local_id)
                          : ListTree(store.git(), update.local_id));
  for (const Entry& file : files) {
    if (!file.is_file() || (!comparable && !unpublished.versions.contains(file.id))) continue;
    if (store.FindHeader(file.id) != nullptr) stored.insert(file.path);
  }
  DOCEX_ASSIGN(const auto tracked, TrackedIn(store.repository(), update.local_id, stored));
  std::erase_if(stored, [&](const std::string& path) { return tracked.contains(path); });
  return stored;
}

// The versions in `branches` whose base or parts are neither in the trunk nor sealed.
Result<ObjectIds> FindDependent(VersionStore& store, const Git& git, const Range& branches,
                                const PushNeeds& push, bool trunk_is_default) {
  DOCEX_ASSIGN(const Census census, TakeCensus(store, git, branches));
  ObjectIds outside = IdsOf(AllNeeds(census));
  if (trunk_is_default) {
    std::erase_if(outside, [&](const ObjectId& blob) { return !push.needs.contains(blob); });
  } else {
    DOCEX_ASSIGN(const BlobPaths found, FindInHistory(git, {branches.exclude}, outside));
    DOCEX_ASSIGN(const ObjectIds sealed, FindSealedParts(git, branches, census));
    outside = Difference(std::move(outside), Union(IdsOf(found), sealed));
  }
  // These may be in the part of the trunk that this clone cannot see.
  if (!store.repository().is_whole()) outside = Difference(std::move(outside), push.old_needs);
  ObjectIds versions;
  for (const auto& [blob, version] : census.versions) {
    // What a base in the trunk needs in turn is no concern of the branch's.
    const ObjectIds needs = version.DirectNeeds();
    if (Difference(needs, outside) != needs) versions.insert(blob);
  }
  return versions;
}

}  // namespace

void WarnOfUntracked(VersionStore& store, const std::vector<RefUpdate>& updates,
                     const Census& unpublished) {
  // Listing a commit could download its trees one by one.
  if (store.repository().is_partial()) return;
  for (const RefUpdate& update : updates) {
    if (update.local_id.empty() || !update.remote_ref.starts_with(kBranchPrefix)) continue;
    const Result<std::set<std::string>> paths = FindUntracked(store, update, unpublished);
    if (!paths.ok()) return Tell("warning: " + paths.error().message);
    for (const std::string& path : *paths) {
      Tell(fmt::format(
          "warning: in {}, '{}' is a stored blob at a path that docex does not track, so a "
          "checkout will not give its content.\n  Commit a .gitattributes that tracks it, or `git "
          "add --renormalize` it as a plain file.",
          update.remote_ref, path));
    }
  }
}

Status AdviseToSeal(VersionStore& store, const Remote& remote,
                    const std::vector<RefUpdate>& updates, const PushNeeds& push) {
  const Repository& repository = store.repository();
  if (store.settings().keep_all_bases || !remote.has_branch()) return {};
  DOCEX_ASSIGN(const Trunk project, FindTrunk(repository));
  // A fork's main branch may be squashed like any other.
  const bool is_fork = project.is_upstream && project.remote != remote.name() &&
                       repository.Config("remote." + project.remote + ".url") != remote.url();
  const bool by_default = !is_fork && ConfiguredTrunkBranch(repository).empty() &&
                          remote.tips().contains(remote.default_tip());
  const ObjectId trunk = by_default ? remote.default_tip() : project.tip;
  const std::string trunk_ref =
      by_default ? remote.default_ref() : fmt::format("{}{}", kBranchPrefix, project.branch);
  std::vector<RefUpdate> branches = updates;
  std::erase_if(branches, [&](const RefUpdate& update) {
    return update.local_id.empty() || update.remote_ref.starts_with("refs/tags/") ||
           HoldsBases(update.remote_ref) || (!is_fork && update.remote_ref == trunk_ref);
  });
  if (branches.empty() || trunk.empty() || (by_default && push.needs.empty())) return {};
  const Git git = remote.History();
  DOCEX_ASSIGN(const ObjectIds versions,
               FindDependent(store, git, {PushedTips(branches), {trunk}}, push, by_default));
  std::vector<std::string> names;
  for (const RefUpdate& update : branches) {
    DOCEX_ASSIGN(const BlobPaths found, FindInHistory(git, {{update.local_id}, {trunk}}, versions));
    if (found.empty()) continue;
    if (names.size() == kMaxNamedBranches) {
      names.emplace_back("others");
      break;
    }
    const std::string& ref = update.remote_ref;
    names.push_back("'" + ref.substr(ref.starts_with(kBranchPrefix) ? kBranchPrefix.size() : 0) +
                    "'");
  }
  if (names.empty()) return {};
  Tell(fmt::format(
      "{} depend{} on {}, which a pull request from a fork {}; run `git docex seal` before one",
      fmt::join(names, ", "), names.size() == 1 ? "s" : "",
      push.needs.empty() ? "earlier commits" : fmt::format("branch {}", kBaseBranch),
      push.needs.empty() ? "loses in a squash" : "leaves behind"));
  return {};
}

}  // namespace docex
