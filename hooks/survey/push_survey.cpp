#include "hooks/survey/push_survey.h"

#include <fmt/core.h>

#include <algorithm>

#include "hooks/survey/survey.h"
#include "plugin/filter/store/trunk.h"

namespace docex {
namespace {

// The update of the default branch, if any. A remote without branches is about to get its default.
Result<const RefUpdate*> FindDefaultUpdate(const Remote& remote,
                                           const std::vector<RefUpdate>& updates) {
  if (remote.has_branch()) return FindUpdate(updates, remote.default_ref());
  DOCEX_ASSIGN(const std::vector<std::string> refs, LikelyDefaultRefs(remote.repository()));
  for (const std::string& ref : refs) {
    if (const RefUpdate* update = FindUpdate(updates, ref)) return update;
  }
  return nullptr;
}

class PushSurvey {
 public:
  PushSurvey(VersionStore& store, Remote& remote, const std::vector<RefUpdate>& updates,
             const RefUpdate* to_default)
      : store_(store),
        repository_(store.repository()),
        remote_(remote),
        updates_(updates),
        to_default_(to_default),
        pushed_(PushedTips(updates)) {}

  Result<PushNeeds> Run(const PushOptions& options) {
    DOCEX_TRY(FindDropped(options));
    DOCEX_TRY(SeeDefaultBranch());
    const Git git = remote_.History();
    const ObjectIds published = repository_.is_shallow() ? remote_.LikelyTips() : remote_.tips();
    // A partial clone fetches each tip's new files. Listed together, git would leave out those that
    // only another tip's history has published.
    for (const ObjectId& tip :
         repository_.is_partial() && pushed_.size() > 1 ? pushed_ : ObjectIds()) {
      DOCEX_TRY(TakeFullCensus(store_, git, {{tip}, published}));
    }
    DOCEX_ASSIGN(const Census news, TakeFullCensus(store_, git, {pushed_, published}));
    DOCEX_TRY(RefuseUnreadable(store_, {.newer = news.newer}));

    Survey survey(store_, git);
    if (store_.settings().keep_all_bases) {
      DOCEX_TRY(survey.AddAll(Union(pushed_, remote_.tips()), before_));
    } else {
      DOCEX_TRY(AddPushed(survey));
      DOCEX_TRY(LeaveOutWhatWeCannotMend(survey.needs(), news));
    }
    DOCEX_TRY(AddDropped(survey));
    push_.needs = std::move(survey.needs());
    push_.new_needs = IdsOf(AllNeeds(news));
    for (const auto& [blob, version] : news.versions) push_.new_needs.insert(blob);
    push_.old_needs = NeededBefore(push_.needs, news);
    return push_;
  }

 private:
  // A shallow clone might have to download all of it, so it lists what it cannot see instead.
  Status SeeDefaultBranch() {
    const ObjectId tip = remote_.default_tip();
    if (drops_much_ && !repository_.is_whole() && !Others().empty()) {
      DOCEX_TRY(remote_.FetchOutline(remote_.AllTips()));
    } else if (!tip.empty() && !remote_.tips().contains(tip) && !repository_.is_shallow()) {
      // Whoever pushes to that branch has to pull it next, and so loses nothing by a full fetch.
      const bool in_full = to_default_ != nullptr || repository_.is_partial();
      DOCEX_TRY(in_full ? remote_.Fetch({tip}) : remote_.FetchOutline({tip}));
    }
    if (remote_.tips().contains(tip)) before_ = tip;
    after_ = to_default_ != nullptr ? to_default_->local_id : before_;
    if (tip.empty() && remote_.has_branch() && !store_.settings().keep_all_bases) {
      push_.remark = fmt::format(
          "'{}' names no default branch, so every base goes on branch {}. On the server, set one "
          "with `git symbolic-ref HEAD refs/heads/BRANCH`",
          remote_.name(), kBaseBranch);
    }
    return {};
  }

  // Finds the old tips whose history the push takes from their refs.
  Status FindDropped(const PushOptions& options) {
    for (const RefUpdate& update : updates_) {
      if (update.creates() || HoldsBases(update.remote_ref)) continue;
      DOCEX_ASSIGN(const bool known, repository_.objects().Has(update.remote_id));
      // Over a commit that we lack, git refuses the push by itself, unless it is forced.
      bool drops = update.local_id.empty() || (!known && options.may_force);
      if (known && !drops) {
        DOCEX_ASSIGN(const bool forward,
                     IsAncestor(remote_.History(), update.remote_id, update.local_id));
        drops = !forward;
      }
      if (!drops) continue;
      dropped_.insert(update.remote_id);
      drops_much_ |= &update == to_default_ || update.local_id.empty();
    }
    return {};
  }

  // The remote's refs that the push leaves alone.
  ObjectIds Others() const {
    std::map<std::string, ObjectId> refs = remote_.refs();
    for (const RefUpdate& update : updates_) refs.erase(update.remote_ref);
    ObjectIds tips;
    for (const auto& [ref, id] : refs) tips.insert(id);
    return tips;
  }

  // The host may refuse the default branch, accept another, and squash that onto the old history.
  // So a branch must be safe with either one, unless the whole history is being replaced.
  Status AddPushed(Survey& survey) const {
    DOCEX_TRY(survey.AddByRule(pushed_, after_));
    ObjectIds branches;
    for (const RefUpdate& update : updates_) {
      if (&update == to_default_ || update.remote_ref.starts_with("refs/tags/")) continue;
      if (pushed_.contains(update.local_id)) branches.insert(update.local_id);
    }
    if (branches.empty() || before_.empty() || before_ == after_) return {};
    // The backup's parents, or the refs that docex 1.1 kept in its place.
    DOCEX_ASSIGN(
        const std::string old_tips,
        store_.git().Run({"for-each-ref", "--format=%(objectname) %(parent)", kBackupRef}));
    const bool related = remote_.History().Run({"merge-base", before_, after_}).ok();
    const bool migrated = old_tips.find(before_) != std::string::npos;
    const bool replaced = dropped_.contains(before_) && (migrated || !related);
    return replaced ? Status() : survey.AddByRule(branches, before_);
  }

  // A base that only old versions on the remote need, and that this clone lacks, is left to
  // `git docex push`. Otherwise one that is lost for good would be sought at every push.
  Status LeaveOutWhatWeCannotMend(NeededBlobs& needs, const Census& news) const {
    const ObjectIds old = Difference(IdsOf(needs), IdsOf(AllNeeds(news)));
    DOCEX_ASSIGN(const ObjectIds present, repository_.objects().Present(old));
    const ObjectIds absent = Difference(old, present);
    if (absent.empty()) return {};
    DOCEX_ASSIGN(Census current, TakeCensus(store_, store_.git(), {pushed_, {}, {"--no-walk"}}));
    current.versions.insert(news.versions.begin(), news.versions.end());
    NeededBlobs wanted = AllNeeds(current);
    AddPartsOfBases(store_, wanted);
    for (const ObjectId& blob : Difference(absent, IdsOf(wanted))) needs.erase(blob);
    return {};
  }

  // Where every push has followed the rule, other refs can need only what the default branch drops.
  // But some may have come without the hook, or while another branch was the default.
  Status AddDropped(Survey& survey) {
    const ObjectIds others = Others();
    if (dropped_.empty() || others.empty()) return {};
    const Git git = remote_.History();
    Range dropped{dropped_, Existing({after_})};
    if ((repository_.is_whole() || remote_.has_outline()) &&
        std::ranges::includes(remote_.tips(), dropped_)) {
      // Other refs take a plain file for a base only from a default branch.
      DOCEX_ASSIGN(const Census lost, drops_much_ ? Census() : TakeCensus(store_, git, dropped));
      DOCEX_ASSIGN(const bool any, drops_much_ ? HasBlobs(git, dropped)
                                               : !lost.versions.empty() || !lost.absent.empty());
      if (!any) return {};
    } else {
      dropped.include.clear();
    }
    // A thin clone does not download all other branches for each amended commit of its own.
    if (repository_.is_whole()) {
      DOCEX_TRY(remote_.Fetch(Union(others, Existing({before_}))));
    } else if (drops_much_) {
      DOCEX_TRY(TakeFullCensus(store_, git, {others, Existing({after_})}));
    }
    return survey.AddDropped(Difference(others, Difference(others, remote_.tips())), after_,
                             dropped);
  }

  VersionStore& store_;
  Repository& repository_;
  Remote& remote_;
  const std::vector<RefUpdate>& updates_;
  const RefUpdate* to_default_;
  const ObjectIds pushed_;
  ObjectId before_;  // The default branch, if we can see it.
  ObjectId after_;   // And as the push leaves it.
  ObjectIds dropped_;
  bool drops_much_ = false;  // It deletes a ref, or rewrites the default branch.
  PushNeeds push_;
};

}  // namespace

ObjectIds PushedTips(const std::vector<RefUpdate>& updates) {
  ObjectIds tips;
  for (const RefUpdate& update : updates) {
    if (!update.local_id.empty() && !HoldsBases(update.remote_ref)) tips.insert(update.local_id);
  }
  return tips;
}

Result<PushNeeds> SurveyPush(VersionStore& store, Remote& remote,
                             const std::vector<RefUpdate>& updates, const PushOptions& options) {
  DOCEX_ASSIGN(const RefUpdate* to_default, FindDefaultUpdate(remote, updates));
  return PushSurvey(store, remote, updates, to_default).Run(options);
}

}  // namespace docex
