#include "hooks/publish.h"

#include <fmt/core.h>
#include <unistd.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"

namespace docex {
namespace {

// Each lost race is someone else's success, so this many people can push at one moment.
constexpr int kMaxRaces = 32;
constexpr size_t kMaxListed = 20;
// A push that sends more than this says why it takes a while.
constexpr uint64_t kNoticeableSize = 1 << 20;

Status AnnounceSize(Store& store, const Remote& remote, const Plan& plan) {
  uint64_t total = 0;
  for (const ObjectId& blob : plan.send) {
    DOCEX_ASSIGN(const std::optional<uint64_t> size, store.repository().objects().BlobSize(blob));
    if (!plan.likely_there.contains(blob)) total += size.value_or(0);
  }
  if (total > kNoticeableSize && isatty(STDERR_FILENO) != 0) {
    Tell(fmt::format("sending {} of bases to '{}'", FormatSize(total), remote.name()));
  }
  return {};
}

}  // namespace

Result<Plan> MakePlan(Store& store, const Remote& remote, Survey& survey, const ObjectIds& held,
                      const ObjectIds& pushed) {
  DOCEX_TRY(survey.Complete(held));
  Plan plan;
  ObjectIds older_bases;
  for (const auto& [blob, need] : survey.needs()) {
    if (held.contains(blob)) continue;
    DOCEX_ASSIGN(const bool present, store.repository().objects().HasBlob(blob));
    (present ? plan.send : plan.missing).insert(blob);
    if (present && !need.is_part && !survey.pushed().contains(blob)) older_bases.insert(blob);
  }
  const ObjectIds published = Union(remote.tips(), remote.former_tips());
  DOCEX_ASSIGN(plan.likely_there, FindInHistory(store.git(), published, older_bases));
  older_bases = Difference(older_bases, IdsOf(plan.likely_there));
  DOCEX_ASSIGN(const BlobPaths in_push, FindInHistory(store.git(), pushed, older_bases));
  plan.discarded = Difference(older_bases, IdsOf(in_push));
  return plan;
}

std::string ListNeeds(const Survey& survey, const ObjectIds& blobs) {
  std::string list;
  size_t listed = 0;
  for (const ObjectId& blob : blobs) {
    if (listed++ == kMaxListed)
      return fmt::format("{}\n  and {} more", list, blobs.size() - kMaxListed);
    const Need& need = survey.needs().at(blob);
    list += fmt::format("\n  '{}' needs {} {}", need.path, need.is_part ? "part" : "base", blob);
  }
  return list;
}

Status AnnounceDiscarded(const Store& store, const Survey& survey, const Plan& plan) {
  if (plan.discarded.empty()) return {};
  const std::string what = fmt::format(
      "{} in neither the pushed history nor the remote (amended or rebased away):{}",
      FormatCount(plan.discarded.size(), "discarded version"), ListNeeds(survey, plan.discarded));
  if (store.settings().publish_discarded) {
    Tell("publishing " + what);
    return {};
  }
  return Error{
      Fault::kIo,
      fmt::format("docex.publishDiscarded is off, and this push would publish {}\n"
                  "  To push without them, run `git docex detach PATH` and amend the "
                  "commit.\n  To allow it once: `git -c docex.publishDiscarded=true push`.",
                  what)};
}

Status CarryOut(Store& store, Remote& remote, Plan plan) {
  if (plan.send.empty()) return {};
  DOCEX_TRY(Keep(store.repository(), plan.send));
  DOCEX_TRY(AnnounceSize(store, remote, plan));
  if (remote.is_empty()) {
    Tell(
        fmt::format("{} is the first branch on '{}'; if the host makes it the default, change that",
                    kBaseBranch, remote.name()));
  }
  for (int races = 0; !plan.send.empty(); ++races) {
    const ObjectId before = remote.branch();
    // Leaving blobs out takes one commit that both sides know. If there is none, make one.
    const bool lone = before.empty() && remote.tips().empty() && !plan.likely_there.empty();
    Status pushed = lone ? remote.PushBases({}, {}, Remote::Write::kAdd)
                         : remote.PushBases(plan.send, plan.likely_there, Remote::Write::kAdd);
    if (pushed.ok()) {
      if (!lone) return {};
      continue;
    }
    // The winner of a race may still hold the ref's lock.
    usleep(100'000);
    DOCEX_TRY(remote.Refresh());
    if (races == kMaxRaces || (remote.branch() == before && plan.likely_there.empty())) {
      return pushed;
    }
    if (remote.branch() == before) plan.likely_there.clear();
    plan.send = Difference(plan.send, remote.bases());
  }
  return {};
}

}  // namespace docex
