#include "hooks/publish/publish.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "hooks/publish/base_push.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"

namespace docex {
namespace {

// Each lost race is someone else's success, so this many people can push at one moment.
constexpr int kMaxRaces = 32;
// A push that sends more than this says why it takes a while.
constexpr uint64_t kNoticeableSize = 1 << 20;
// GitHub refuses a push of 2 GiB.
constexpr uint64_t kFirstPushLimit = uint64_t{1900} << 20;
// A host that refuses a push this small has some other reason than its size.
constexpr uint64_t kSurelySmall = 16 << 10;

// A damaged header may name a tree or a commit, which must not go on the branch as a file.
Result<ObjectIds> BlobsHere(VersionStore& store, const ObjectIds& ids) {
  ObjectIds blobs;
  for (const ObjectId& id : ids) {
    DOCEX_ASSIGN(const bool has, store.repository().objects().HasBlob(id));
    if (has) blobs.insert(blobs.end(), id);
  }
  return blobs;
}

// The needs of a push, by what is known of them on the branch.
struct Standing {
  ObjectIds held;
  ObjectIds unconfirmed;  // The others.
  ObjectIds listed;       // Those of the others that the branch's list names.
};

Result<Standing> FindStanding(Remote& remote, const NeededBlobs& needs,
                              const PlanRequest& request) {
  const ObjectIds all = Difference(IdsOf(needs), request.held_anyway);
  DOCEX_ASSIGN(const ObjectIds held, remote.Holding(all));
  if (request.afresh) return Standing{.unconfirmed = all, .listed = held};
  Standing standing{held, Difference(all, held)};
  if (standing.unconfirmed.empty() || remote.SeesAllBases()) return standing;
  // A list can be wrong, as after a tool has stripped large blobs. So we add a listed blob again,
  // without sending it, and the remote checks that it has it.
  DOCEX_ASSIGN(const ObjectIds listed, remote.Listed());
  std::erase_if(standing.unconfirmed, [&](const ObjectId& blob) {
    return listed.contains(blob) && request.old_needs.contains(blob);
  });
  standing.listed = Difference(standing.unconfirmed, Difference(standing.unconfirmed, listed));
  return standing;
}

// Sends what is left of a plan, one push at a time, and learns from each refusal.
class Uploader {
 public:
  Uploader(VersionStore& store, Remote& remote, const Plan& plan)
      : store_(store),
        remote_(remote),
        unsent_(Difference(plan.add, IdsOf(plan.likely_there))),
        likely_there_(plan.likely_there),
        held_(plan.held),
        tag_refused_(plan.avoid_tag),
        try_once_(plan.try_once) {}

  Status Run() {
    DOCEX_TRY(AnnounceSize());
    for (bool written = false; !written || !unsent_.empty() || !likely_there_.empty();) {
      DOCEX_ASSIGN(const Batch batch, NextBatch());
      const Status pushed = PushBases(remote_, batch.push);
      if (pushed.ok()) {
        NoteHeld(Union(batch.push.send, IdsOf(batch.push.already_there)));
        written = true;
        if (batch.push.ref == kBaseBranchRef) WarnIfFirstBranch();
      } else {
        if (try_once_) return pushed.error();
        DOCEX_ASSIGN(const bool may_retry, LearnFromRefusal(batch));
        if (may_retry) continue;
        DOCEX_ASSIGN(const bool needless, FindsAllOnTheBranch());
        return needless ? Status() : Explained(pushed.error(), batch);
      }
    }
    return {};
  }

 private:
  struct Batch {
    BasePush push;
    uint64_t bytes = 0;
  };

  Result<uint64_t> SizeOf(const ObjectId& blob) {
    DOCEX_ASSIGN(const std::optional<uint64_t> size, store_.repository().objects().BlobSize(blob));
    return size.value_or(0);
  }

  Status AnnounceSize() {
    uint64_t total = 0;
    for (const ObjectId& blob : unsent_) {
      DOCEX_ASSIGN(const uint64_t size, SizeOf(blob));
      total += size;
    }
    if (total > kNoticeableSize && os::IsTerminal(kStandardError)) {
      Tell(fmt::format("sending {} of bases to '{}'", FormatSize(total), remote_.name()));
    }
    return {};
  }

  // Many hosts make the first branch that they receive the default one. The hook cannot let the
  // user's branch go first, so until that is there, a tag holds the bases.
  bool UsesTag() const {
    return !remote_.has_branch() && remote_.branch().empty() && !tag_refused_ &&
           !store_.settings().keep_all_bases;
  }

  void WarnIfFirstBranch() {
    if (remote_.has_branch() || !std::exchange(had_no_branch_, false)) return;
    Tell(
        fmt::format("{} is the first branch on '{}'; if the host makes it the default, change that",
                    kBaseBranch, remote_.name()));
  }

  Result<Batch> NextBatch() {
    Batch batch{{.ref = UsesTag() ? kFirstBasesRef : kBaseBranchRef}};
    for (const ObjectId& blob : unsent_) {
      DOCEX_ASSIGN(const uint64_t size, SizeOf(blob));
      if (!batch.push.send.empty() && batch.bytes + size > limit_) break;
      batch.push.send.insert(blob);
      batch.bytes += size;
    }
    // After a refusal, the blobs that do not travel go alone, so that the next one has one cause.
    if (!refused_ || unsent_.empty()) batch.push.already_there = likely_there_;
    return batch;
  }

  void NoteHeld(const ObjectIds& blobs) {
    held_.insert(blobs.begin(), blobs.end());
    unsent_ = Difference(std::move(unsent_), blobs);
    std::erase_if(likely_there_, [&](const auto& each) { return blobs.contains(each.first); });
  }

  // Returns whether there is another way to try.
  Result<bool> LearnFromRefusal(const Batch& batch) {
    const ObjectIds before = remote_.BaseTips();
    const bool used_tag = UsesTag();
    // The winner of a race may still hold the ref's lock.
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    DOCEX_TRY(remote_.Refresh());
    if (remote_.BaseTips() != before || UsesTag() != used_tag) {
      // It may have been rebuilt, and not only added to.
      DOCEX_ASSIGN(const ObjectIds still_held, remote_.Holding(held_));
      for (const ObjectId& blob : Difference(held_, still_held)) likely_there_.emplace(blob, "");
      held_ = still_held;
      return ++races_ <= kMaxRaces;
    }
    const bool was_refused = std::exchange(refused_, true);
    if (batch.push.send.size() > 1 && batch.bytes > kSurelySmall) {
      limit_ = batch.bytes / 2;
      return true;
    }
    if (!batch.push.already_there.empty()) {
      if (!batch.push.send.empty() && !was_refused) return true;
      // It may not have them after all.
      DOCEX_ASSIGN(ObjectIds present, BlobsHere(store_, IdsOf(likely_there_)));
      if (present.size() == likely_there_.size()) {
        unsent_.merge(present);
        likely_there_.clear();
        return true;
      }
    }
    if (used_tag) limit_ = kFirstPushLimit;
    tag_refused_ |= used_tag;
    return used_tag;
  }

  // The last way out for someone who may not write the branch: perhaps its list was right.
  Result<bool> FindsAllOnTheBranch() {
    const ObjectIds left = Union(unsent_, IdsOf(likely_there_));
    if (left.empty()) return false;
    DOCEX_ASSIGN(const ObjectIds listed, remote_.Listed());
    if (!std::ranges::includes(listed, left)) return false;
    DOCEX_TRY(remote_.Fetch(remote_.BaseTips()));
    DOCEX_ASSIGN(const ObjectIds held, remote_.Holding(left));
    return held == left;
  }

  Error Explained(Error refusal, const Batch& batch) const {
    refusal.message +=
        "\n  No ref has moved. Let this branch be written, or run `git docex seal`, after which "
        "your own commits do not need it.\n  If that is not enough, have someone who may write it "
        "run `git docex push REMOTE COMMIT` with your commit.";
    if (batch.bytes > kNoticeableSize) {
      refusal.message += fmt::format(
          "\n  If the host found {} too large, lower docex.maxBlobSize and `git docex detach` the "
          "file.",
          FormatSize(batch.bytes));
    }
    return refusal;
  }

  VersionStore& store_;
  Remote& remote_;
  ObjectIds unsent_;
  BlobPaths likely_there_;
  ObjectIds held_;
  uint64_t limit_ = kFirstPushLimit;
  int races_ = 0;
  bool refused_ = false;
  bool tag_refused_;
  bool try_once_;
  bool had_no_branch_ = remote_.branch().empty();
};

}  // namespace

Result<Plan> MakePlan(VersionStore& store, Remote& remote, NeededBlobs& needs,
                      const PlanRequest& request) {
  Standing standing;
  // A base that comes may list parts.
  for (ObjectIds fetched{ObjectId()}; !fetched.empty();) {
    DOCEX_ASSIGN(standing, FindStanding(remote, needs, request));
    DOCEX_ASSIGN(fetched, store.fetcher().Fetch(Difference(standing.unconfirmed, standing.listed)));
    DOCEX_TRY(Keep(store.repository(), fetched));
    if (!fetched.empty()) AddPartsOfBases(store, needs);
  }
  Plan plan{.held = standing.held};
  DOCEX_ASSIGN(const ObjectIds present, BlobsHere(store, standing.unconfirmed));
  plan.add = Union(present, standing.listed);
  plan.missing = Difference(standing.unconfirmed, plan.add);

  const Git git = remote.History();
  ObjectIds unplaced = request.afresh ? present : Difference(present, standing.listed);
  // A part is in no history, unless it was sealed.
  std::erase_if(unplaced, [&](const ObjectId& blob) { return needs.at(blob).is_part; });
  DOCEX_ASSIGN(plan.likely_there, FindInHistory(git, {.include = remote.LikelyTips()}, unplaced));
  unplaced = Difference(unplaced, IdsOf(plan.likely_there));
  DOCEX_ASSIGN(const BlobPaths in_push, FindInHistory(git, {.include = request.pushed}, unplaced));
  for (const ObjectId& blob : Difference(unplaced, IdsOf(in_push))) {
    // What the remote's own history needs is no secret there, and a thin clone may not see it.
    if (!store.repository().is_whole() && request.old_needs.contains(blob)) {
      plan.likely_there.emplace(blob, "");
    } else {
      plan.discarded.insert(blob);
    }
  }
  for (const ObjectId& blob : standing.listed) plan.likely_there.emplace(blob, "");
  return plan;
}

Status AnnounceDiscarded(const VersionStore& store, const NeededBlobs& needs, const Plan& plan) {
  if (plan.discarded.empty()) return {};
  const std::string what = fmt::format(
      "{} in neither the pushed history nor the remote (amended, squashed or rebased away):{}",
      FormatCount(plan.discarded.size(), "discarded version"), ListNeeds(needs, plan.discarded));
  if (store.settings().publish_discarded) {
    Tell("publishing " + what);
    return {};
  }
  return Error{
      Fault::kRefused,
      fmt::format("docex.publishDiscarded is off, and this push would publish {}\n"
                  "  To push without them, run `git docex seal`, or `git docex detach PATH` and "
                  "amend.\n  To allow it once: `git -c docex.publishDiscarded=true push`.",
                  what)};
}

Status CarryOut(VersionStore& store, Remote& remote, const Plan& plan) {
  DOCEX_TRY(Keep(store.repository(), plan.add));
  return Uploader(store, remote, plan).Run();
}

void RetireFirstBases(Remote& remote) {
  if (remote.first_bases().empty() || remote.branch().empty()) return;
  const Result<bool> taken = IsAncestor(remote.GitAtBases(), remote.first_bases(), remote.branch());
  if (taken.ok() && *taken) static_cast<void>(RemoveFirstBases(remote));
}

Status Rebuild(VersionStore& store, Remote& remote, const Plan& plan) {
  // First add what the branch lacks, so that the one push that replaces it sends no base, and no
  // needed blob is ever without a ref.
  DOCEX_ASSIGN(const ObjectIds held, remote.Holding(plan.add));
  Plan lacking{
      .add = Difference(plan.add, held), .likely_there = plan.likely_there, .avoid_tag = true};
  std::erase_if(lacking.likely_there, [&](const auto& each) { return held.contains(each.first); });
  if (!lacking.add.empty()) DOCEX_TRY(CarryOut(store, remote, lacking));
  BasePush push{.already_there = plan.likely_there, .replace = true};
  for (const ObjectId& blob : plan.add) push.already_there.emplace(blob, "");
  DOCEX_TRY(PushBases(remote, push));
  if (const Status removed = RemoveFirstBases(remote); !removed.ok()) {
    Tell(fmt::format(
        "warning: {}\n  Until that tag is deleted, it keeps the bases of the first push.",
        removed.error().message));
  }
  return {};
}

}  // namespace docex
