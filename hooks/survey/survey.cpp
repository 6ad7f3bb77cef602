// The pushed tips and the default branch share most of their history. We call the newest commit
// that they all have the floor. The rule looks at each commit above it. Of the history behind it,
// only the needs that it lacks matter, and those are mostly known from a note.
#include "hooks/survey/survey.h"

#include <algorithm>

#include "hooks/survey/history_notes.h"
#include "hooks/survey/rule.h"

namespace docex {
namespace {

// git walks the history once for each, and so many tips seldom share much.
constexpr size_t kMaxTipsWithFloor = 32;

Result<ObjectId> FindFloor(const Git& git, const ObjectIds& commits) {
  if (commits.size() == 1) return *commits.begin();
  if (commits.size() > kMaxTipsWithFloor) return ObjectId();
  Words command{"merge-base", "--octopus"};
  command.insert(command.end(), commits.begin(), commits.end());
  DOCEX_ASSIGN(const Completed found, git.Try(command));
  return ObjectId(FirstLine(found.output));
}

}  // namespace

Status Survey::AddByRule(const ObjectIds& tips, const ObjectId& default_tip) {
  if (tips.empty()) return {};
  if (default_tip.empty()) return AddAll(tips, {});
  PushFacts facts;
  DOCEX_ASSIGN(facts.tips, PeelToCommits(git_, tips));
  if (facts.tips != tips) {
    // A tag of a tree or a blob has no history to count on.
    DOCEX_ASSIGN(const ObjectIds others, WithoutCommits(git_, tips));
    DOCEX_TRY(AddAll(others, {}));
  }
  if (facts.tips.empty()) return {};
  DOCEX_ASSIGN(const ObjectId floor, FindFloor(git_, Union(facts.tips, {default_tip})));
  DOCEX_ASSIGN(const NeededBlobs inherited, NeedsBehind(floor, Which::kLacking));
  facts.inherited = IdsOf(inherited);
  DOCEX_ASSIGN(facts.commits, ListCommitChanges(git_, {facts.tips, Existing({floor})}));

  Census census;
  NeededBlobs needs = inherited;
  for (const CommitChanges& commit : facts.commits) {
    for (const Entry& file : commit.added) {
      DOCEX_TRY(census.Add(store_, file.id, file.path));
      const auto version = census.versions.find(file.id);
      if (version == census.versions.end()) continue;
      AddNeeds(file.id, version->second, needs);
      ObjectIds own = version->second.Needs();
      if (!own.empty()) facts.needs[file.id] = std::move(own);
    }
  }
  newer_.merge(census.newer);
  DOCEX_ASSIGN(const BlobPaths in_default,
               FindInHistory(git_, {{default_tip}, Existing({floor})}, IdsOf(needs)));
  DOCEX_ASSIGN(const ObjectIds sealed, FindSealedParts(git_, {facts.tips, {default_tip}}, census));
  facts.lasting = Union(IdsOf(in_default), sealed);
  DOCEX_ASSIGN(const ObjectIds listed,
               NotBehind(floor, inherited, ApplyRule(facts), *facts.tips.begin()));
  Add(std::move(needs), listed);
  return {};
}

Status Survey::AddAll(const ObjectIds& tips, const ObjectId& main) {
  DOCEX_ASSIGN(const ObjectIds commits, PeelToCommits(git_, tips));
  const ObjectId floor = !main.empty() || commits.empty() ? main : *commits.begin();
  DOCEX_ASSIGN(NeededBlobs needs, NeedsBehind(floor, Which::kAll));
  DOCEX_ASSIGN(const Census census, Count({tips, Existing({floor})}));
  needs.merge(AllNeeds(census));
  Add(needs, IdsOf(needs));
  return {};
}

// The default branch will not have a dropped blob, so the rule's second half settles it.
Status Survey::AddDropped(const ObjectIds& tips, const ObjectId& default_tip,
                          const Range& dropped) {
  const Range rest{tips, Existing({default_tip})};
  DOCEX_ASSIGN(const NeededBlobs inherited, NeedsBehind(default_tip, Which::kLacking));
  DOCEX_ASSIGN(const Census census, Count(rest));
  NeededBlobs needs = inherited;
  needs.merge(AllNeeds(census));
  AddPartsOfBases(store_, needs);
  ObjectIds at_stake = IdsOf(needs);
  if (!dropped.include.empty()) {
    DOCEX_ASSIGN(const BlobPaths found, FindInHistory(git_, dropped, at_stake));
    at_stake = IdsOf(found);
  }
  if (at_stake.empty()) return {};
  DOCEX_ASSIGN(const ObjectIds sealed, FindSealedParts(git_, rest, census));
  at_stake = Difference(std::move(at_stake), Difference(sealed, IdsOf(inherited)));
  DOCEX_ASSIGN(at_stake, NotBehind(default_tip, inherited, std::move(at_stake)));
  Add(std::move(needs), at_stake);
  return {};
}

// What the versions in the history of `commit` need: all of it, or what that history lacks.
Result<NeededBlobs> Survey::NeedsBehind(const ObjectId& commit, Which which) {
  if (commit.empty()) return NeededBlobs();
  const HistoryNotes notes(store_.repository(), which == Which::kAll ? "needs" : "lacks");
  DOCEX_ASSIGN(const HistoryNotes::Note earlier, notes.FindNearest(commit));
  if (earlier.commit == commit) return earlier.needs;
  const Range since{{commit}, Existing({earlier.commit})};
  DOCEX_ASSIGN(const Census census, Count(since));
  HistoryNotes::Note note{commit, earlier.needs};
  note.needs.merge(AllNeeds(census));
  if (which == Which::kLacking) {
    std::erase_if(note.needs,
                  [&](const auto& need) { return census.versions.contains(need.first); });
    DOCEX_ASSIGN(const BlobPaths found, FindInHistory(git_, since, IdsOf(note.needs)));
    DOCEX_ASSIGN(const ObjectIds lacking,
                 NotBehind(earlier.commit, earlier.needs,
                           Difference(IdsOf(note.needs), IdsOf(found)), commit));
    std::erase_if(note.needs, [&](const auto& need) { return !lacking.contains(need.first); });
  }
  if (census.absent.empty() && census.newer.empty()) notes.Write(note);
  return note.needs;
}

// Those of `blobs` that are not in the history of `commit`, which is known to lack `lacking`.
// Most are files of that commit that `later` has replaced, so it looks at those first.
Result<ObjectIds> Survey::NotBehind(const ObjectId& commit, const NeededBlobs& lacking,
                                    ObjectIds blobs, const ObjectId& later) {
  ObjectIds sought = Difference(blobs, IdsOf(lacking));
  if (sought.empty() || commit.empty()) return blobs;
  const auto strike = [&](const ObjectId& blob) {
    return sought.erase(blob) > 0 && blobs.erase(blob) > 0;
  };
  // The history has all that a version in it needs, unless that is lacking. So the search ends at
  // the nearest base, and does not go back to the file's first version.
  const auto meet = [&](const ObjectId& blob) {
    if (const StoredHeader* header = strike(blob) ? store_.FindHeader(blob) : nullptr) {
      for (const ObjectId& base : header->chain) strike(base);
    }
    return !sought.empty();
  };
  if (!later.empty() && !store_.repository().is_partial()) {
    DOCEX_ASSIGN(const std::vector<Entry> replaced, ListDifferences(git_, later, commit));
    if (!std::ranges::all_of(replaced, meet, &Entry::id)) return blobs;
  }
  DOCEX_TRY(
      WalkBlobs(git_, {.include = {commit}}, [&](const FoundBlob& blob) { return meet(blob.id); }));
  return blobs;
}

Result<Census> Survey::Count(const Range& range) {
  DOCEX_ASSIGN(Census census, TakeCensus(store_, git_, range));
  newer_.insert(census.newer.begin(), census.newer.end());
  return census;
}

// A base takes its parts along, so that it never depends on a history.
void Survey::Add(NeededBlobs needs, const ObjectIds& chosen) {
  std::erase_if(needs, [&](const auto& need) { return !chosen.contains(need.first); });
  AddPartsOfBases(store_, needs);
  needs_.merge(needs);
}

}  // namespace docex
