// A survey sorts commits into two kinds. Those of the trunk may need anything in the trunk's
// history. Those of other branches may be squashed, so nothing else in their own history counts.
#include "hooks/survey/survey.h"

#include <fmt/core.h>

#include <algorithm>

#include "docex/digest.h"
#include "plugin/filter/store/trunk.h"

namespace docex {
namespace {

bool IsRemote(const Remote& remote, const std::string& name) {
  return remote.name() == name ||
         remote.repository().Config(fmt::format("remote.{}.url", name)) == remote.url();
}

// The branch that the remote's HEAD names, or is likely to.
Result<std::string> GuessMainRef(const Remote& remote, const Trunk& project,
                                 const std::vector<RefUpdate>& updates) {
  const Repository& repository = remote.repository();
  const auto ref_of = [](const std::string& branch) { return "refs/heads/" + branch; };
  if (const std::string set = ConfiguredTrunkBranch(repository); !set.empty()) return ref_of(set);
  if (!remote.default_ref().empty()) return remote.default_ref();
  if (!project.tip.empty()) {
    DOCEX_ASSIGN(const Trunk own, project.remote == remote.name()
                                      ? project
                                      : FindTrunkOf(repository, remote.name()));
    return ref_of(own.tip.empty() ? project.branch : own.branch);
  }
  const std::vector<std::string> names = TrunkBranchNames(repository);
  for (const std::string& name : names) {
    if (!remote.Find(ref_of(name)).empty()) return ref_of(name);
  }
  for (const std::string& name : names) {
    if (FindUpdate(updates, ref_of(name)) != nullptr) return ref_of(name);
  }
  return std::string();
}

// The two trunks that matter to a push: the remote's, and the project's, if that is elsewhere.
struct Trunks {
  std::string ref;      // The remote's. Empty for a fork, whose main branch is like any other.
  ObjectId before;      // Its tip, as far as we have it.
  ObjectId after;       // Its tip once the push has gone through.
  bool forward = true;  // Whether the history of `after` includes that of `before`.
  ObjectId project;
};

Result<Trunks> FindTrunks(const Remote& remote, const std::vector<RefUpdate>& updates) {
  const Repository& repository = remote.repository();
  DOCEX_ASSIGN(const Trunk project, FindTrunk(repository));
  Trunks trunks{.project = project.tip};
  const bool is_projects = IsRemote(remote, project.remote);
  if (project.is_upstream && !is_projects) return trunks;

  DOCEX_ASSIGN(trunks.ref, GuessMainRef(remote, project, updates));
  trunks.after = trunks.before = remote.FindLastKnown(trunks.ref);
  if (const RefUpdate* update = FindUpdate(updates, trunks.ref)) {
    trunks.after = update->local_id;
    if (!trunks.before.empty()) {
      DOCEX_ASSIGN(trunks.forward, IsAncestor(repository.git(), trunks.before, trunks.after));
    }
  }
  // What we know of the remote itself is at least as new as its remote-tracking branch.
  if (!trunks.before.empty() && (is_projects || !trunks.forward)) trunks.project = {};
  if (!trunks.project.empty() && !trunks.before.empty()) {
    DOCEX_ASSIGN(const bool has_it, IsAncestor(repository.git(), trunks.project, trunks.before));
    if (has_it) trunks.project = {};
  }
  return trunks;
}

ObjectIds IfAny(const ObjectId& id) { return id.empty() ? ObjectIds() : ObjectIds{id}; }

// Tips outside the remote's trunk.
struct Tips {
  ObjectIds branches;
  ObjectIds tags;

  void Add(const std::string& ref, const ObjectId& id) {
    if (!id.empty()) (ref.starts_with("refs/tags/") ? tags : branches).insert(id);
  }
};

class Surveyor {
 public:
  // It takes the history behind `trusted` to be well.
  Surveyor(VersionStore& store, const Trunks& trunks, ObjectIds trusted = {})
      : store_(store), trunks_(trunks), trusted_(std::move(trusted)) {}

  Survey& survey() { return survey_; }

  // For the trunk's history behind `tips`, as far as `seen_to` lacks it.
  Status AddTrunk(const ObjectIds& tips, const ObjectIds& seen_to, const ObjectIds& trunk) {
    DOCEX_ASSIGN(const Census census, Count({Difference(tips, seen_to), seen_to}));
    DOCEX_ASSIGN(NeededBlobs needs, AtRiskOnTrunk(store_, census, trunk));
    survey_.needs.merge(needs);
    survey_.trunk.insert(trunk.begin(), trunk.end());
    return {};
  }

  // `kept` is the remote's trunk, or empty. `published` is the history that it has already.
  Status AddBranches(const ObjectIds& tips, const ObjectId& kept, const ObjectIds& published) {
    // Each keeps what it has of the project's trunk, but cannot count on what another has.
    std::map<ObjectIds, ObjectIds> by_shared_history;
    for (const ObjectId& tip : tips) {
      DOCEX_ASSIGN(const ObjectIds shared, SharedWithTrunk(store_.git(), {tip}, trunks_.project));
      by_shared_history[shared].insert(tip);
    }
    for (const auto& [shared, alike] : by_shared_history) {
      DOCEX_ASSIGN(NeededBlobs needs, AddOutsideTrunk(alike, shared, kept, published));
      survey_.of_branches.merge(needs);
    }
    return {};
  }

  Status AddTags(const ObjectIds& tips, const ObjectId& kept, const ObjectIds& published) {
    if (tips.empty()) return {};
    DOCEX_ASSIGN(const ObjectIds commits,
                 trunks_.project.empty() ? ObjectIds() : PeelToCommits(store_.git(), tips));
    DOCEX_ASSIGN(const ObjectIds shared, SharedWithTrunk(store_.git(), commits, trunks_.project));
    DOCEX_TRY(AddOutsideTrunk(tips, shared, kept, published));
    return {};
  }

  // Returns what these alone need, whether or not it is at risk.
  Result<NeededBlobs> AddAll(const Range& range) {
    DOCEX_ASSIGN(const Census census, Count(range));
    NeededBlobs needs = AllNeeds(store_, census);
    survey_.needs.insert(needs.begin(), needs.end());
    return needs;
  }

 private:
  Result<NeededBlobs> AddOutsideTrunk(const ObjectIds& tips, const ObjectIds& shared,
                                      const ObjectId& kept, const ObjectIds& published) {
    const ObjectIds trunk = Union(shared, IfAny(kept));
    DOCEX_TRY(AddTrunk(shared, Union(published, IfAny(kept)), trunk));
    // Published commits count too: a new one may drop what they kept in their trees.
    DOCEX_ASSIGN(const Census census, Count({tips, trunk}));
    DOCEX_ASSIGN(NeededBlobs needs, AtRiskOnBranches(store_, census, {tips, trunk}));
    survey_.needs.insert(needs.begin(), needs.end());
    return needs;
  }

  Result<Census> Count(Range range) {
    range.exclude.insert(trusted_.begin(), trusted_.end());
    DOCEX_ASSIGN(Census census, TakeCensus(store_, range));
    survey_.newer.insert(census.newer.begin(), census.newer.end());
    return census;
  }

  VersionStore& store_;
  const Trunks& trunks_;
  ObjectIds trusted_;
  Survey survey_;
};

std::string NoteName(const Remote& remote) {
  return "checked-" + ToHex(Sha256(AsBytes(remote.url()))).substr(0, 16);
}

// When a shallow clone is deepened, the same tips stand for more history.
std::string BoundaryLine(const Repository& repository) {
  return ToHex(Sha256(AsBytes(Lines(ShallowEdge(repository))))) + "\n";
}

}  // namespace

ObjectIds PushedTips(const std::vector<RefUpdate>& updates) {
  ObjectIds tips;
  for (const RefUpdate& update : updates) {
    if (!update.local_id.empty() && !HoldsBases(update.remote_ref)) tips.insert(update.local_id);
  }
  return tips;
}

Result<std::string> MainRefOf(const Remote& remote, const std::vector<RefUpdate>& updates) {
  DOCEX_ASSIGN(const Trunk project, FindTrunk(remote.repository()));
  return GuessMainRef(remote, project, updates);
}

Result<std::string> TrunkRefOf(const Remote& remote, const std::vector<RefUpdate>& updates) {
  DOCEX_ASSIGN(const Trunks trunks, FindTrunks(remote, updates));
  return trunks.ref;
}

Result<bool> RewritesTrunk(const Remote& remote, const std::vector<RefUpdate>& updates,
                           const PushOptions& options) {
  DOCEX_ASSIGN(const Trunks trunks, FindTrunks(remote, updates));
  const RefUpdate* update = FindUpdate(updates, trunks.ref);
  if (update == nullptr || update->creates()) return false;
  if (update->local_id.empty()) return true;
  // Over a commit that we lack, git refuses the push by itself, unless it is forced.
  if (remote.tips().contains(update->remote_id)) return !trunks.forward;
  const std::string section = fmt::format("remote.{}.", remote.name());
  return options.may_force || options.mirror || remote.repository().Config(section + "push");
}

Result<Survey> SurveyPush(VersionStore& store, const Remote& remote,
                          const std::vector<RefUpdate>& updates) {
  DOCEX_ASSIGN(const Trunks trunks, FindTrunks(remote, updates));
  const ObjectIds published = Union(remote.tips(), IfAny(trunks.before));
  Tips tips, old_tips;
  for (const RefUpdate& update : updates) {
    const std::string& ref = update.remote_ref;
    if (update.local_id.empty() || HoldsBases(ref) || ref == trunks.ref) continue;
    tips.Add(ref, update.local_id);
    if (published.contains(update.remote_id)) old_tips.Add(ref, update.remote_id);
  }
  Surveyor surveyor(store, trunks);
  DOCEX_TRY(surveyor.AddTrunk(IfAny(trunks.after), IfAny(trunks.before), IfAny(trunks.after)));
  DOCEX_TRY(surveyor.AddTags(tips.tags, trunks.after, published));
  // The host may refuse the trunk's new commits, and still take a branch that has them.
  const ObjectId& kept = trunks.before.empty() ? trunks.after : trunks.before;
  Survey& survey = surveyor.survey();
  survey.trunk = IfAny(kept);
  DOCEX_TRY(surveyor.AddBranches(tips.branches, kept, published));
  if (!survey.of_branches.empty()) {
    Surveyor earlier(store, trunks);
    DOCEX_TRY(earlier.AddBranches(old_tips.branches, kept, published));
    survey.old_needs = IdsOf(earlier.survey().needs);
  }
  return survey;
}

Result<Survey> SurveyRemote(VersionStore& store, const Remote& remote,
                            const std::vector<RefUpdate>& updates, const ObjectIds& trusted) {
  DOCEX_ASSIGN(const Trunks trunks, FindTrunks(remote, updates));
  std::map<std::string, ObjectId> refs;
  for (const auto& [ref, id] : remote.refs()) refs[ref] = remote.FindLastKnown(ref);
  for (const RefUpdate& update : updates) {
    if (!HoldsBases(update.remote_ref)) refs[update.remote_ref] = update.local_id;
  }
  refs.erase(trunks.ref);
  Tips tips;
  for (const auto& [ref, id] : refs) tips.Add(ref, id);

  Surveyor surveyor(store, trunks, trusted);
  DOCEX_TRY(surveyor.AddTrunk(IfAny(trunks.after), {}, IfAny(trunks.after)));
  DOCEX_TRY(surveyor.AddTags(tips.tags, trunks.after, {}));
  DOCEX_TRY(surveyor.AddBranches(tips.branches, trunks.after, {}));
  Survey& survey = surveyor.survey();
  if (updates.empty()) {
    survey.old_needs = IdsOf(survey.needs);
  } else if (!survey.needs.empty()) {
    DOCEX_ASSIGN(const Census old, TakeCensus(store, {.include = remote.LikelyTips()}));
    survey.old_needs = IdsOf(AllNeeds(store, old));
  }
  return survey;
}

Result<Survey> SurveyRewrite(VersionStore& store, Remote& remote,
                             const std::vector<RefUpdate>& updates) {
  const Repository& repository = store.repository();
  const bool is_whole = !repository.is_shallow() && !repository.is_partial();
  if (is_whole && remote.TracksEveryBranch()) DOCEX_TRY(remote.FetchEverything(false));
  DOCEX_ASSIGN(Survey survey, SurveyRemote(store, remote, updates));
  DOCEX_ASSIGN(const Trunks trunks, FindTrunks(remote, updates));
  const bool sees_all = std::ranges::all_of(remote.refs(), [&](const auto& ref) {
    return !ref.first.starts_with("refs/heads/") || FindUpdate(updates, ref.first) != nullptr ||
           (is_whole && remote.tips().contains(ref.second));
  });
  if (sees_all || trunks.before.empty()) return survey;

  // A branch that this clone cannot read may need any of the versions that the trunk loses.
  DOCEX_ASSIGN(const Census dropped, TakeCensus(store, {{trunks.before}, IfAny(trunks.after)}));
  NeededBlobs needs = AllNeeds(store, dropped);
  for (const auto& [blob, version] : dropped.versions)
    needs.emplace(blob, Need{blob, version.path});
  survey.old_needs.merge(IdsOf(needs));
  survey.needs.merge(needs);
  survey.keeps_dropped = !dropped.versions.empty();
  return survey;
}

Result<Survey> SurveyAllNeeds(VersionStore& store, const Remote& remote,
                              const std::vector<RefUpdate>& updates, const ObjectIds& trusted) {
  const ObjectIds published = remote.LikelyTips();
  const Trunks none;
  Surveyor surveyor(store, none);
  Survey& survey = surveyor.survey();
  DOCEX_ASSIGN(const NeededBlobs pushed, surveyor.AddAll({PushedTips(updates), published}));
  DOCEX_TRY(surveyor.AddAll({published, trusted}));
  survey.old_needs = Difference(IdsOf(survey.needs), IdsOf(pushed));
  return survey;
}

// The note is the boundary's line, the needs, a blank line and the tips.
Result<Checked> ReadChecked(Remote& remote) {
  Repository& repository = remote.repository();
  const std::string note = ReadNote(repository, NoteName(remote));
  const std::string boundary = BoundaryLine(repository);
  if (!note.starts_with(boundary)) return Checked();
  Checked checked;
  bool in_needs = true;
  for (const std::string_view line : Split(std::string_view(note).substr(boundary.size()), '\n')) {
    const ObjectId id(line);
    if (id.empty()) {
      in_needs = false;
    } else if (in_needs) {
      checked.needs.insert(id);
    } else if (const Result<bool> has = repository.objects().Has(id); has.ok() && *has) {
      checked.tips.insert(id);
    }
  }
  DOCEX_ASSIGN(const ObjectIds held,
               remote.SeesAllBases() ? remote.Holding(checked.needs) : remote.Listed());
  return std::ranges::includes(held, checked.needs) ? checked : Checked();
}

void WriteChecked(const Remote& remote, const Checked& checked) {
  const Repository& repository = remote.repository();
  WriteNote(repository, NoteName(remote),
            BoundaryLine(repository) + Lines(checked.needs) + "\n" + Lines(checked.tips));
}

}  // namespace docex
