#include "hooks/pre_push.h"

#include <fmt/core.h>

#include <algorithm>

#include "hooks/branch_guard.h"
#include "hooks/checked.h"
#include "hooks/publish.h"
#include "hooks/untracked_warning.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/base_list.h"

namespace docex {
namespace {

Status RefuseOrWarnOfMissing(const Remote& remote, const Survey& survey, ObjectIds missing) {
  if (missing.empty()) return {};
  const auto is_old = [&](const ObjectId& blob) { return !survey.needs().at(blob).for_push; };
  const std::string repair = fmt::format(
      "In a clone that has them, run `git docex push {}`; `git docex fsck` fetches them here from "
      "any remote",
      remote.name());
  if (std::ranges::all_of(missing, is_old)) {
    Tell(fmt::format("warning: '{}' lacks bases that its history needs:{}\n  {}", remote.name(),
                     ListNeeds(survey, missing), repair));
    return {};
  }
  std::erase_if(missing, is_old);
  return Error{Fault::kIo,
               fmt::format("refusing the push: it needs bases that are missing both here and on "
                           "'{}':{}\n  {}.\n  Or `git docex detach PATH` and amend the commit.",
                           remote.name(), ListNeeds(survey, missing), repair)};
}

Status SurveyPush(const Remote& remote, const ObjectIds& pushed, const Checked& checked,
                  Survey& survey) {
  const ObjectIds published = Union(remote.tips(), remote.former_tips());
  DOCEX_TRY(survey.AddPushed({pushed, published}));
  return survey.AddPublished({published, checked.tips});
}

// `carried` is the push's own update of the branch, which would fail if we moved the branch first.
Status Publish(Store& store, Remote& remote, const Plan& plan, const ObjectId& carried,
               const PushOptions& options) {
  if (!carried.empty()) {
    DOCEX_ASSIGN(const ObjectIds listed, ReadBaseList(store.git(), carried));
    if (std::ranges::includes(listed, plan.send)) return {};
  }
  if (options.dry_run) {
    Tell(fmt::format("would add {} to branch {} of '{}'", FormatCount(plan.send.size(), "base"),
                     kBaseBranch, remote.name()));
    return {};
  }
  DOCEX_TRY(CarryOut(store, remote, plan));
  if (!carried.empty()) return MendCopyAndRefuse(remote, options, "rewind");
  DOCEX_ASSIGN(const ObjectId copy, store.repository().objects().ReadRef(kBaseBranchRef));
  // This only spares the next mirror push a refusal.
  if (options.mirror || !copy.empty()) static_cast<void>(remote.CopyBranchHere());
  return {};
}

}  // namespace

Status PrePush(Store& store, Remote& remote, const std::vector<RefUpdate>& updates,
               const PushOptions& options) {
  Repository& repository = store.repository();
  DOCEX_TRY(remote.Refresh());
  DOCEX_ASSIGN(const ObjectId carried, GuardBaseBranch(repository, remote, updates, options));
  ObjectIds pushed;
  for (const RefUpdate& update : updates) {
    if (!update.local_id.empty()) pushed.insert(update.local_id);
  }
  Checked checked = ReadChecked(repository, remote);
  // Publishing may learn of newer ones.
  const ObjectIds surveyed_tips = remote.tips();
  Survey survey(store);
  DOCEX_TRY(SurveyPush(remote, pushed, checked, survey));
  DOCEX_ASSIGN(const Plan plan, MakePlan(store, remote, survey, remote.bases(), pushed));
  DOCEX_TRY(RefuseOrWarnOfMissing(remote, survey, plan.missing));
  DOCEX_TRY(AnnounceDiscarded(store, survey, plan));
  for (const RefUpdate& update : updates) {
    if (update.local_id.empty() || !update.remote_ref.starts_with("refs/heads/")) continue;
    if (const Status warned = WarnOfUntracked(store, update, survey); !warned.ok()) {
      Tell("warning: " + warned.error().message);
    }
  }
  if (!plan.send.empty()) DOCEX_TRY(Publish(store, remote, plan, carried, options));
  checked.tips = Union(pushed, surveyed_tips);
  for (const auto& [blob, need] : survey.needs()) checked.needs.insert(blob);
  if (!options.dry_run) WriteChecked(repository, remote, checked);
  return {};
}

}  // namespace docex
