#include "hooks/pre_push.h"

#include <fmt/format.h>

#include <algorithm>

#include "hooks/publish/branch_guard.h"
#include "hooks/publish/publish.h"
#include "hooks/survey/census.h"
#include "hooks/survey/survey.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git/loose_blobs.h"

namespace docex {
namespace {

constexpr size_t kMaxNamedBranches = 3;

class Hook {
 public:
  Hook(VersionStore& store, Remote& remote, const std::vector<RefUpdate>& updates,
       const PushOptions& options)
      : store_(store),
        remote_(remote),
        updates_(updates),
        options_(options),
        pushed_(PushedTips(updates)) {}

  Status Run() {
    const bool keep_all = store_.settings().keep_all_bases;
    DOCEX_TRY(remote_.Assume(updates_));
    DOCEX_ASSIGN(const bool may_rewrite, RewritesTrunk(remote_, updates_, options_));
    DOCEX_ASSIGN(must_restore_, remote_.HasLostBases());
    if (keep_all || may_rewrite || must_restore_ || MayMoveBases(updates_, options_)) {
      DOCEX_TRY(remote_.Refresh());
    }
    DOCEX_TRY(GuardBaseBranch(remote_, updates_, options_));
    DOCEX_TRY(CheckNewBlobs());
    DOCEX_TRY(keep_all ? KeepAll() : KeepWhatIsAtRisk());
    if (options_.dry_run) return {};
    remote_.NoteTips(may_rewrite);
    PackUndeflated(store_.repository(), new_versions_);
    return {};
  }

 private:
  // Refuses blobs whose needs cannot be read, and warns of those at paths without the filter.
  Status CheckNewBlobs() {
    DOCEX_ASSIGN(Census census, TakeCensus(store_, {pushed_, remote_.tips()}));
    if (!census.absent.empty() || !census.newer.empty()) {
      // The remote may have those already. If not, git is about to fetch them for the push anyway.
      if (!remote_.is_refreshed()) DOCEX_TRY(remote_.Refresh());
      DOCEX_ASSIGN(census, TakeFullCensus(store_, {pushed_, remote_.LikelyTips()}));
      DOCEX_TRY(RefuseUnreadable(store_, {.newer = census.newer}));
    }
    // A damaged blob that someone has published may travel on, or nobody could push its revert.
    DOCEX_ASSIGN(const Census ours,
                 TakeCensus(store_, {pushed_, remote_.tips(), {"--not", "--remotes"}}));
    DOCEX_TRY(RefuseUnreadable(store_, ours));
    for (const auto& [blob, version] : ours.versions) new_versions_.insert(blob);
    for (const RefUpdate& update : updates_) {
      if (update.local_id.empty() || !update.remote_ref.starts_with("refs/heads/")) continue;
      if (const Status warned = WarnOfUntracked(store_, update, ours); !warned.ok()) {
        Tell("warning: " + warned.error().message);
      }
    }
    return {};
  }

  Status KeepAll() {
    DOCEX_ASSIGN(Checked checked, ReadChecked(remote_));
    // Publishing may learn of newer ones.
    const ObjectIds surveyed_tips = remote_.tips();
    DOCEX_ASSIGN(Survey survey, SurveyAllNeeds(store_, remote_, updates_, checked.tips));
    DOCEX_TRY(Publish(survey));
    checked.tips = Union(pushed_, surveyed_tips);
    checked.needs.merge(IdsOf(survey.needs));
    if (!options_.dry_run) WriteChecked(remote_, checked);
    return {};
  }

  Status KeepWhatIsAtRisk() {
    DOCEX_ASSIGN(Survey survey, SurveyThisPush());
    DOCEX_ASSIGN(const Step step, NextStep(survey));
    if (step == Step::kAsk) {
      DOCEX_TRY(remote_.Refresh());
      DOCEX_ASSIGN(survey, SurveyThisPush());
    }
    if (step != Step::kNothing) DOCEX_TRY(Publish(survey));
    return TellOfDependentBranches(survey);
  }

  // This keeps a push to one connection of ours at most, and an ordinary one to none.
  enum class Step { kNothing, kAsk, kPublish };
  Result<Step> NextStep(const Survey& survey) const {
    if (remote_.is_refreshed()) return Step::kPublish;
    const ObjectIds needs = IdsOf(survey.needs);
    DOCEX_ASSIGN(const ObjectIds held, remote_.Holding(needs));
    // Adding needs no question first: it fails unless the branch is where we believe it to be.
    if (remote_.is_tracked() && held != needs) return Step::kPublish;
    // The remote has to confirm that it still holds what none of its commits needed so far.
    return std::ranges::includes(survey.old_needs, needs) ? Step::kNothing : Step::kAsk;
  }

  Result<Survey> SurveyThisPush() {
    DOCEX_ASSIGN(const bool rewrites, RewritesTrunk(remote_, updates_, options_));
    if (!rewrites) {
      return must_restore_ ? SurveyRemote(store_, remote_, updates_)
                           : SurveyPush(store_, remote_, updates_);
    }
    if (!remote_.is_refreshed()) DOCEX_TRY(remote_.Refresh());
    DOCEX_ASSIGN(Survey survey, SurveyRewrite(store_, remote_, updates_));
    if (survey.keeps_dropped) {
      Tell(
          fmt::format("branch {} keeps the replaced versions, in case other branches need them; "
                      "`git docex push --rebuild` in a full clone drops them",
                      kBaseBranch));
    }
    return survey;
  }

  Status Publish(Survey& survey) {
    DOCEX_ASSIGN(const ObjectIds carried, CarriedBases(remote_, updates_, IdsOf(survey.needs)));
    DOCEX_ASSIGN(Plan plan, MakePlan(store_, remote_, survey.needs,
                                     {pushed_, survey.old_needs, /*held_anyway=*/carried}));
    if (!remote_.is_refreshed() && (!plan.missing.empty() || !plan.discarded.empty())) {
      // Someone else may have added them since we last fetched.
      DOCEX_TRY(remote_.Refresh());
      return Publish(survey);
    }
    DOCEX_TRY(RefuseOrWarnOfMissing(survey, plan.missing));
    DOCEX_TRY(AnnounceDiscarded(store_, survey.needs, plan));
    DOCEX_ASSIGN(const bool moves_tag, MovesFirstBases(store_.repository(), updates_, options_));
    const bool endangers_tag = moves_tag && !remote_.first_bases().empty();
    if (plan.add.empty() && !endangers_tag) return {};
    if (options_.dry_run) {
      Tell(fmt::format("would add {} to branch {} of '{}'", FormatCount(plan.add.size(), "base"),
                       kBaseBranch, remote_.name()));
      return {};
    }
    // git has settled what it does with the tag, and fails if we have changed that.
    plan.avoid_tag = endangers_tag || FindUpdate(updates_, kFirstBasesRef) != nullptr;
    const ObjectId before = remote_.branch();
    DOCEX_TRY(CarryOut(store_, remote_, plan));
    if (!moves_tag) RetireFirstBases(remote_);
    return remote_.branch() == before ? Status() : FollowBaseBranch(remote_, updates_, options_);
  }

  Status RefuseOrWarnOfMissing(const Survey& survey, const ObjectIds& missing) const {
    if (missing.empty()) return {};
    const std::string repair = fmt::format(
        "In a clone that has them, run `git docex push {}`; `git docex fsck` fetches them here "
        "from any remote",
        remote_.name());
    const ObjectIds newly_needed = Difference(missing, survey.old_needs);
    if (newly_needed.empty()) {
      Tell(fmt::format("warning: '{}' lacks bases that its history needs:{}\n  {}", remote_.name(),
                       ListNeeds(survey.needs, missing), repair));
      return {};
    }
    return Error{Fault::kRefused,
                 fmt::format("refusing the push: it needs bases that are missing both here and on "
                             "'{}':{}\n  {}.\n  Or `git docex detach PATH` and amend the commit.",
                             remote_.name(), ListNeeds(survey.needs, newly_needed), repair)};
  }

  Status TellOfDependentBranches(const Survey& survey) const {
    ObjectIds versions;
    for (const auto& [blob, need] : survey.of_branches) {
      // Where the trunk is unknown, the old needs may be its own.
      if (!survey.trunk.empty() || !survey.old_needs.contains(blob)) versions.insert(need.version);
    }
    if (versions.empty()) return {};
    DOCEX_ASSIGN(const std::string trunk, TrunkRefOf(remote_, updates_));
    std::vector<std::string> names;
    for (const RefUpdate& update : updates_) {
      const std::string& ref = update.remote_ref;
      if (!pushed_.contains(update.local_id) || ref == trunk || ref.starts_with("refs/tags/")) {
        continue;
      }
      DOCEX_ASSIGN(const BlobPaths found,
                   FindInHistory(store_.git(), {{update.local_id}, survey.trunk}, versions));
      if (found.empty()) continue;
      if (names.size() == kMaxNamedBranches) {
        names.emplace_back("others");
        break;
      }
      names.push_back("'" + ref.substr(ref.starts_with("refs/heads/") ? 11 : 0) + "'");
    }
    if (names.empty()) return {};
    Tell(fmt::format(
        "{} depend{} on branch {}, which a pull request from a fork leaves behind; run `git docex "
        "seal` before one",
        fmt::join(names, ", "), names.size() == 1 ? "s" : "", kBaseBranch));
    return {};
  }

  VersionStore& store_;
  Remote& remote_;
  const std::vector<RefUpdate>& updates_;
  const PushOptions& options_;
  const ObjectIds pushed_;
  ObjectIds new_versions_;
  bool must_restore_ = false;  // The remote may have lost something that older commits need.
};

}  // namespace

Status PrePush(VersionStore& store, Remote& remote, const std::vector<RefUpdate>& updates,
               const PushOptions& options) {
  return Hook(store, remote, updates, options).Run();
}

}  // namespace docex
