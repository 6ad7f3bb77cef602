#include "hooks/pre_push.h"

#include <fmt/format.h>

#include <algorithm>

#include "hooks/advice.h"
#include "hooks/publish/branch_guard.h"
#include "hooks/publish/publish.h"
#include "hooks/survey/push_survey.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/sealed_parts.h"
#include "plugin/filter/store/trunk.h"
#include "plugin/git/repack.h"

namespace docex {
namespace {

// With more, asking is quicker than looking at each.
constexpr size_t kMaxUpdatesLookedAt = 16;

// By git's input alone, which says only where this one ref is.
Result<bool> MayConcernBases(VersionStore& store, const RefUpdate& update) {
  DOCEX_ASSIGN(const bool known, store.repository().objects().Has(update.remote_id));
  if (!known || update.local_id.empty()) return true;
  const Git git = store.repository().GitAsPushed();
  DOCEX_ASSIGN(const Census census,
               TakeCensus(store, git, {{update.local_id}, {update.remote_id}}));
  if (!census.absent.empty() || !census.newer.empty() || !AllNeeds(census).empty()) return true;
  // Any file that is dropped may be a base, and a version may lose its sealed parts.
  DOCEX_ASSIGN(const bool forward, IsAncestor(git, update.remote_id, update.local_id));
  return !forward || !git.Run({"diff-tree", "--quiet", update.remote_id, update.local_id, "--",
                               std::string(kSealedFolder)})
                          .ok();
}

class Hook {
 public:
  Hook(VersionStore& store, Remote& remote, std::vector<RefUpdate> updates,
       const PushOptions& options)
      : store_(store),
        repository_(store.repository()),
        remote_(remote),
        updates_(std::move(updates)),
        options_(options),
        pushed_(PushedTips(updates_)) {}

  Status Run() {
    DOCEX_ASSIGN(const bool asks, MustAsk());
    if (asks) {
      DOCEX_TRY(remote_.Refresh());
      DOCEX_TRY(GuardBaseBranch(remote_, updates_, options_));
    }
    DOCEX_ASSIGN(const ObjectIds new_versions, CheckNewBlobs());
    if (asks) DOCEX_TRY(KeepBases());
    if (!options_.dry_run) PackUndeflated(repository_, new_versions);
    return {};
  }

 private:
  Result<bool> MustAsk() {
    if (store_.settings().keep_all_bases || MayMoveBases(updates_, options_) ||
        updates_.size() > kMaxUpdatesLookedAt) {
      return true;
    }
    for (const RefUpdate& update : updates_) {
      DOCEX_ASSIGN(const bool concerns, MayConcernBases(store_, update));
      if (concerns) return true;
    }
    return false;
  }

  // Refuses damaged blobs, and warns of those at paths without the filter. One that someone has
  // published may travel on, or nobody could push its revert.
  Result<ObjectIds> CheckNewBlobs() {
    Range unpublished{pushed_, remote_.tips(), {"--not", "--remotes"}};
    for (const RefUpdate& update : updates_) {
      DOCEX_ASSIGN(const bool known, repository_.objects().Has(update.remote_id));
      if (known) unpublished.exclude.insert(update.remote_id);
    }
    DOCEX_ASSIGN(const Census ours, TakeCensus(store_, store_.git(), unpublished));
    DOCEX_TRY(RefuseUnreadable(store_, ours));
    WarnOfUntracked(store_, updates_, ours);
    ObjectIds versions;
    for (const auto& [blob, version] : ours.versions) versions.insert(versions.end(), blob);
    return versions;
  }

  Status KeepBases() {
    // git does not list what a mirror push deletes.
    std::vector<RefUpdate> deletions;
    for (const auto& [ref, id] : remote_.refs()) {
      if (!options_.mirror) break;
      DOCEX_ASSIGN(const ObjectId ours, repository_.objects().ReadRef(ref));
      if (ours.empty()) deletions.push_back({ref, {}, id});
    }
    // If those refs stay, they may need what this push drops.
    if (options_.mirror_in_doubt && !deletions.empty()) DOCEX_TRY(KeepBasesOfUpdates());
    updates_.insert(updates_.end(), deletions.begin(), deletions.end());
    return KeepBasesOfUpdates();
  }

  Status KeepBasesOfUpdates() {
    Status published = SurveyAndPublish();
    if (was_refused_ && !repository_.is_whole() && !remote_.has_outline()) {
      // It lists the bases that it cannot see. Where it may not, it has to look for them.
      DOCEX_TRY(remote_.FetchOutline(remote_.AllTips()));
      published = SurveyAndPublish();
    }
    return was_refused_ ? CountOnTrunk(published) : published;
  }

  // For someone who may not write the branch of bases, on a host whose default branch is not the
  // one that the team merges into. The push is whole by itself, and safe to squash into that one.
  Status CountOnTrunk(const Status& refusal) {
    DOCEX_ASSIGN(const Trunk trunk, FindTrunkOf(repository_, remote_.name()));
    const std::string ref = "refs/heads/" + trunk.branch;
    const bool chosen =
        remote_.default_tip().empty() || !ConfiguredTrunkBranch(repository_).empty();
    if (!chosen || ref == remote_.default_ref() || remote_.Find(ref).empty() ||
        FindUpdate(updates_, ref) != nullptr) {
      return refusal;
    }
    remote_.StandIn(ref);
    DOCEX_TRY(SurveyAndPublish());
    Tell(fmt::format(
        "warning: '{}' refuses branch {}, so this push is safe to squash only into '{}'",
        remote_.name(), kBaseBranch, trunk.branch));
    return {};
  }

  Status SurveyAndPublish() {
    was_refused_ = false;
    DOCEX_ASSIGN(PushNeeds push, SurveyPush(store_, remote_, updates_, options_));
    DOCEX_TRY(Publish(push));
    return AdviseToSeal(store_, remote_, updates_, push);
  }

  Status Publish(PushNeeds& push) {
    DOCEX_ASSIGN(const ObjectIds carried, CarriedBases(remote_, updates_, IdsOf(push.needs)));
    DOCEX_ASSIGN(Plan plan, MakePlan(store_, remote_, push.needs,
                                     {pushed_, push.old_needs, /*held_anyway=*/carried}));
    DOCEX_TRY(RefuseOrWarnOfMissing(push, plan.missing));
    DOCEX_TRY(AnnounceDiscarded(store_, push.needs, plan));
    DOCEX_ASSIGN(const bool moves_tag, MovesFirstBases(repository_, updates_, options_));
    const bool endangers_tag = moves_tag && !remote_.first_bases().empty();
    if (plan.add.empty() && !endangers_tag) return {};
    if (!push.remark.empty()) Tell(push.remark);
    if (options_.dry_run) {
      Tell(fmt::format("would add {} to branch {} of '{}'", FormatCount(plan.add.size(), "base"),
                       kBaseBranch, remote_.name()));
      return {};
    }
    // git has settled what it does with the tag, and fails if we have changed that.
    plan.avoid_tag = endangers_tag || FindUpdate(updates_, kFirstBasesRef) != nullptr;
    plan.try_once =
        !repository_.is_whole() && !remote_.has_outline() && plan.add == IdsOf(plan.likely_there);
    const ObjectId before = remote_.branch();
    const Status added = CarryOut(store_, remote_, plan);
    was_refused_ = !added.ok();
    DOCEX_TRY(added);
    if (!moves_tag) RetireFirstBases(remote_);
    return remote_.branch() == before ? Status() : FollowBaseBranch(remote_, updates_, options_);
  }

  Status RefuseOrWarnOfMissing(const PushNeeds& push, const ObjectIds& missing) const {
    if (missing.empty()) return {};
    const std::string repair = fmt::format(
        "In a clone that has them, run `git docex push {}`; `git docex fsck` fetches them here "
        "from any remote",
        remote_.name());
    ObjectIds fatal = missing;
    std::erase_if(fatal, [&](const ObjectId& blob) {
      return !push.new_needs.contains(blob) &&
             !push.new_needs.contains(push.needs.at(blob).version);
    });
    if (fatal.empty()) {
      Tell(fmt::format("warning: '{}' lacks bases that its history needs:{}\n  {}", remote_.name(),
                       ListNeeds(push.needs, missing), repair));
      return {};
    }
    return Error{Fault::kRefused,
                 fmt::format("refusing the push: it needs bases that are missing both here and on "
                             "'{}':{}\n  {}.\n  Or `git docex detach PATH` and amend the commit.",
                             remote_.name(), ListNeeds(push.needs, fatal), repair)};
  }

  VersionStore& store_;
  Repository& repository_;
  Remote& remote_;
  std::vector<RefUpdate> updates_;
  const PushOptions& options_;
  const ObjectIds pushed_;
  bool was_refused_ = false;
};

}  // namespace

Status PrePush(VersionStore& store, Remote& remote, std::vector<RefUpdate> updates,
               const PushOptions& options) {
  return Hook(store, remote, std::move(updates), options).Run();
}

}  // namespace docex
