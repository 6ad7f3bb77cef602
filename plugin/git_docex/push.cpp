#include <fmt/core.h>

#include "hooks/publish.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/remotes.h"
#include "plugin/git_docex/with_store.h"

namespace docex {
namespace {

struct Arguments {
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

Error Missing(const Survey& survey, const Plan& plan) {
  return {Fault::kIo,
          fmt::format("these are missing here too; run this in a clone that has them:{}",
                      ListNeeds(survey, plan.missing))};
}

Status Repair(Store& store, Remote& remote, const ObjectIds& tips, const Arguments& arguments) {
  Survey survey(store);
  DOCEX_ASSIGN(const ObjectIds held, SurveyRemote(store, remote, survey));
  DOCEX_TRY(survey.AddPushed({tips, remote.tips()}));
  DOCEX_ASSIGN(const Plan plan, MakePlan(store, remote, survey, held, tips));
  DOCEX_TRY(AnnounceDiscarded(store, survey, plan));
  if (!arguments.dry_run) DOCEX_TRY(CarryOut(store, remote, plan));
  DOCEX_TRY(Print(fmt::format("{} {} to '{}'.\n", arguments.dry_run ? "Would add" : "Added",
                              FormatCount(plan.send.size(), "base"), remote.name())));
  return plan.missing.empty() ? Status() : Missing(survey, plan);
}

Status Rebuild(Store& store, Remote& remote, const ObjectIds& tips, const Arguments& arguments) {
  if (store.repository().is_shallow() || store.repository().is_partial()) {
    return Error{Fault::kUsage, "only a full clone can tell which bases nothing needs"};
  }
  Survey survey(store);
  DOCEX_ASSIGN(const ObjectIds held, SurveyRemote(store, remote, survey));
  DOCEX_TRY(survey.AddPushed({tips, remote.tips()}));
  DOCEX_ASSIGN(Plan plan, MakePlan(store, remote, survey, {}, tips));
  if (!plan.missing.empty()) return Missing(survey, plan);
  DOCEX_TRY(AnnounceDiscarded(store, survey, plan));
  const size_t dropped = Difference(held, plan.send).size();
  for (const ObjectId& blob : held) plan.likely_there.emplace(blob, "");
  if (!arguments.dry_run) {
    // Unpushed commits here may need what is dropped there.
    DOCEX_TRY(Keep(store.repository(), held));
    DOCEX_TRY(remote.PushBases(plan.send, plan.likely_there, Remote::Write::kReplace));
  }
  return Print(fmt::format("{} branch {} of '{}' with {}, dropping {}.\n",
                           arguments.dry_run ? "Would rebuild" : "Rebuilt", kBaseBranch,
                           remote.name(), FormatCount(plan.send.size(), "base"), dropped));
}

Status RunPush(Store& store, const Arguments& arguments) {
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
    DOCEX_TRY((arguments.rebuild ? Rebuild : Repair)(store, remote, tips, arguments));
  }
  return {};
}

}  // namespace

Command PushCommand() {
  const auto arguments = std::make_shared<Arguments>();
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
      .run = WithStore([arguments](Store& store) { return RunPush(store, *arguments); })};
}

}  // namespace docex
