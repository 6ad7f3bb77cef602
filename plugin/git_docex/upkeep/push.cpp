#include <fmt/core.h>

#include "hooks/publish/publish.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/upkeep/remotes.h"

namespace docex {
namespace {

struct PushArguments {
  std::optional<std::string> remote;
  std::vector<std::string> revisions;
  bool rebuild = false;
  bool dry_run = false;
};

// Where `git push` would go.
std::string DefaultRemote(const Repository& repository) {
  const auto head = repository.git().RunForLine({"symbolic-ref", "--quiet", "--short", "HEAD"});
  const std::string branch = "branch." + (head.ok() ? *head : "");
  for (const std::string& key :
       {branch + ".pushremote", std::string("remote.pushdefault"), branch + ".remote"}) {
    if (const auto name = repository.Config(key)) return *name;
  }
  return "origin";
}

Error Missing(const NeededBlobs& needs, const Plan& plan) {
  return {Fault::kIo,
          fmt::format("these are missing here too; run this in a clone that has them:{}",
                      ListNeeds(needs, plan.missing))};
}

// Returns the stored versions behind `tips` that the remote lacks, if all of them are readable.
Result<Census> Download(VersionStore& store, Remote& remote, const ObjectIds& tips) {
  DOCEX_TRY(DownloadRemote(store, remote));
  DOCEX_ASSIGN(Census unpushed, TakeFullCensus(store, remote.History(), {tips, remote.tips()}));
  DOCEX_TRY(RefuseUnreadable(store, unpushed));
  return unpushed;
}

Status Repair(VersionStore& store, Remote& remote, const ObjectIds& tips,
              const PushArguments& arguments) {
  DOCEX_ASSIGN(const Census unpushed, Download(store, remote, tips));
  DOCEX_ASSIGN(Survey survey, SurveyRemote(store, remote, tips, store.settings().keep_all_bases));
  if (!survey.newer().empty()) {
    Tell("warning: only a newer docex can tell what these need:" + ListBlobs(survey.newer()));
  }
  NeededBlobs& needs = survey.needs();
  DOCEX_ASSIGN(const Plan plan,
               MakePlan(store, remote, needs, {tips, NeededBefore(needs, unpushed)}));
  DOCEX_TRY(AnnounceDiscarded(store, needs, plan));
  const bool tag_can_go = !remote.first_bases().empty() && remote.has_branch();
  if (!arguments.dry_run && (!plan.add.empty() || tag_can_go)) {
    DOCEX_TRY(CarryOut(store, remote, plan));
    RetireFirstBases(remote);
  }
  DOCEX_TRY(Print(fmt::format("{} {} to '{}'.\n", arguments.dry_run ? "Would add" : "Added",
                              FormatCount(plan.add.size(), "base"), remote.name())));
  return plan.missing.empty() ? Status() : Missing(needs, plan);
}

// What the rule asks for, and whatever else the branch holds that some version needs: a colleague
// may have put it there with docex.keepBases=always.
Result<NeededBlobs> FindWhatStays(VersionStore& store, Remote& remote, const ObjectIds& tips,
                                  const ObjectIds& held) {
  DOCEX_ASSIGN(Survey all, SurveyRemote(store, remote, tips, /*all_needs=*/true));
  if (!all.newer().empty()) {
    return Error{Fault::kUnknownVersion,
                 fmt::format("'{}' holds blobs in a newer format, so this docex cannot tell which "
                             "bases they need; upgrade docex:{}",
                             remote.name(), ListBlobs(all.newer()))};
  }
  if (store.settings().keep_all_bases) return all.needs();
  DOCEX_ASSIGN(Survey by_rule, SurveyRemote(store, remote, tips, /*all_needs=*/false));
  std::erase_if(all.needs(), [&](const auto& need) { return !held.contains(need.first); });
  all.needs().merge(by_rule.needs());
  return all.needs();
}

Status Purge(VersionStore& store, Remote& remote, const ObjectIds& tips,
             const PushArguments& arguments) {
  if (!store.repository().is_whole()) {
    return Error{Fault::kUsage, "only a full clone can tell which bases nothing needs"};
  }
  DOCEX_TRY(Download(store, remote, tips));
  DOCEX_ASSIGN(const ObjectIds listed, remote.Listed());
  DOCEX_ASSIGN(const ObjectIds held, remote.Holding(listed));
  DOCEX_ASSIGN(NeededBlobs needs, FindWhatStays(store, remote, tips, held));
  DOCEX_ASSIGN(const Plan plan, MakePlan(store, remote, needs, {.pushed = tips, .afresh = true}));
  if (!plan.missing.empty()) return Missing(needs, plan);
  DOCEX_TRY(AnnounceDiscarded(store, needs, plan));
  if (plan.add.empty() && remote.BaseTips().empty()) {
    return Print(
        fmt::format("'{}' has no branch {}, and needs none.\n", remote.name(), kBaseBranch));
  }
  if (!arguments.dry_run) {
    // Unpushed commits here may need what is dropped there.
    DOCEX_TRY(Keep(store.repository(), held));
    DOCEX_TRY(Rebuild(store, remote, plan));
    DOCEX_TRY(store.git().Run({"update-ref", "-d", kFirstBasesRef}));
  }
  return Print(fmt::format("{} branch {} of '{}' with {}, dropping {}.\n",
                           arguments.dry_run ? "Would rebuild" : "Rebuilt", kBaseBranch,
                           remote.name(), FormatCount(plan.add.size(), "base"),
                           Difference(held, plan.add).size()));
}

Status RunPush(VersionStore& store, const PushArguments& arguments) {
  ObjectIds tips;
  for (const std::string& revision : arguments.revisions) {
    DOCEX_ASSIGN(const ObjectId id, Resolve(store.git(), revision));
    if (id.empty()) return Error{Fault::kUsage, fmt::format("'{}' is no revision", revision)};
    tips.insert(id);
  }
  Repository& repository = store.repository();
  DOCEX_ASSIGN(std::vector<Remote> remotes,
               PushTargets(repository, arguments.remote.value_or(DefaultRemote(repository))));
  for (Remote& remote : remotes) {
    DOCEX_TRY((arguments.rebuild ? Purge : Repair)(store, remote, tips, arguments));
  }
  return {};
}

}  // namespace

Command PushCommand() {
  const auto arguments = std::make_shared<PushArguments>();
  return {
      .name = "push",
      .summary = "Give a remote the bases that its history needs and that it lacks",
      .options =
          {
              {"REMOTE", &arguments->remote, "A name or URL; by default where git pushes"},
              {"REVISION", &arguments->revisions, "Also send what these commits need"},
              {"--rebuild", &arguments->rebuild,
               "Replace the branch of bases with one that holds only what is needed"},
              {"-n,--dry-run", &arguments->dry_run, "Only say what would be done"},
          },
      .details =
          R"(The pre-push hook does this for you. Run it after a route that has no hook: a merge on
the server, a fork, a bundle, a mailed patch, or `git push --no-verify`.

Use --rebuild to purge old versions, at a time when nobody else is pushing.)",
      .run = WithStore([arguments](VersionStore& store) { return RunPush(store, *arguments); })};
}

}  // namespace docex
