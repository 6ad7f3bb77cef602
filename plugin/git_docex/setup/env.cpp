#include <fmt/core.h>

#include "hooks/install/installation.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"
#include "plugin/filter/store/trunk.h"
#include "plugin/filter/store/version_store.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/setup/settings.h"
#include "plugin/git_docex/start.h"

namespace docex {
namespace {

Status RunEnv() {
  DOCEX_ASSIGN(const std::string git_version, Git().Run({"version"}));
  DOCEX_TRY(Print(fmt::format("docex {}\n{}", Version(), git_version)));
  for (const auto& [key, wanted] : DriverSettings()) {
    const Result<std::string> value = Git().RunForLine({"config", key});
    DOCEX_TRY(Print(fmt::format("{} = {}\n", key, value.ok() ? *value : "(not set)")));
  }
  if (!Repository::Open().ok()) return {};
  DOCEX_ASSIGN(const std::unique_ptr<VersionStore> store, VersionStore::Open());
  Repository& repository = store->repository();
  const Settings& settings = store->settings();
  DOCEX_ASSIGN(const ObjectIds kept, ListKept(repository));
  const Result<std::string> hook = FindHook(repository);
  DOCEX_ASSIGN(const Trunk trunk, FindTrunk(repository));
  return Print(fmt::format(
      "docex.maxBlobSize = {}\ndocex.cacheSize = {}\ndocex.publishDiscarded = {}\n"
      "docex.lookInside = {}\ndocex.compatible = {}\ndocex.effort = {}\n"
      "docex.keepBases = {}\ntrunk = {}\n"
      "hook = {}\ncache = {} ({})\nkept bases = {} ({})\nbase branch = {}\n",
      FormatSize(settings.max_blob_size), FormatSize(settings.cache_size),
      settings.publish_discarded, settings.compatible >= Release::k1_1,
      ReleaseName(settings.compatible), EffortName(settings.effort),
      settings.keep_all_bases ? "always" : "auto", trunk.tip.empty() ? "(none)" : trunk.Name(),
      hook.ok() ? *hook + " (installed)" : "(not installed)", store->cache().directory(),
      FormatSize(store->cache().Size()), kKeepRef, FormatCount(kept.size(), "blob"), kBaseBranch));
}

}  // namespace

Command EnvCommand() {
  return {.name = "env", .summary = "Show the versions, settings and paths in use", .run = RunEnv};
}

}  // namespace docex
