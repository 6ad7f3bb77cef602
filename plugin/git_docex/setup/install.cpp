#include <fmt/core.h>

#include "hooks/install/installation.h"
#include "plugin/cli/program.h"
#include "plugin/filter/skipped_files.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/files/checkout.h"
#include "plugin/git_docex/lockable_files.h"
#include "plugin/git_docex/setup/settings.h"
#include "plugin/git_docex/start.h"

namespace docex {
namespace {

std::string Scope(bool local) { return local ? "--local" : "--global"; }

Status RunInstall(bool local) {
  for (const auto& [key, value] : DriverSettings()) {
    DOCEX_TRY(Git().Run({"config", Scope(local), "--replace-all", key, value}));
  }
  if (!local) DOCEX_TRY(InstallGlobalHook());
  DOCEX_TRY(Print(fmt::format("docex is installed for {}.\n",
                              local ? "this repository" : "all your repositories")));
  if (!Repository::Open().ok()) return {};
  DOCEX_ASSIGN(const std::unique_ptr<VersionStore> store, VersionStore::Open());
  Repository& repository = store->repository();
  // The files are restored whatever becomes of the hook.
  Status hooked = InstallHook(repository);
  if (const Result<std::string> hook = FindHook(repository); hooked.ok() && !hook.ok()) {
    Tell("warning: " + hook.error().message);
  }
  DOCEX_TRY(KeepFetched(repository));
  if (!repository.work_tree().empty() && !IsSmudgeSkipped()) DOCEX_TRY(RestoreWorkTree(*store));
  ProtectLockableFiles(repository);
  return hooked;
}

Status RunUninstall(bool local) {
  const Result<Repository> repository = Repository::Open();
  if (local) DOCEX_TRY(repository);
  for (const auto& [key, value] : DriverSettings()) {
    // git's exit code for a key that is not set.
    constexpr int kNotSet = 5;
    DOCEX_ASSIGN(const Completed unset, Git().Try({"config", Scope(local), "--unset-all", key}));
    if (unset.exit_code != 0 && unset.exit_code != kNotSet) return Error{Fault::kIo, unset.errors};
  }
  if (!local) DOCEX_TRY(UninstallGlobalHook());
  if (repository.ok()) DOCEX_TRY(UninstallHook(*repository));
  if (repository.ok()) DOCEX_TRY(UndoThoroughPushes(*repository));
  return Print(fmt::format("docex is removed from {} configuration{}.\n",
                           local ? "this repository's" : "your global",
                           repository.ok() ? ", and its hook from this repository" : ""));
}

}  // namespace

Command InstallCommand() {
  const auto local = std::make_shared<bool>();
  return {
      .name = "install",
      .summary = "Set up the filter, the drivers and the pre-push hook",
      .options = {{"--local", local.get(), "For this repository only"}},
      .details =
          R"(With git 2.54 or later, all your repositories then have the hook. With an older git, each
gets it when it first uses the filter.
In a clone made before docex was installed, this also restores the real files.)",
      .run = [local] { return RunInstall(*local); }};
}

Command UninstallCommand() {
  const auto local = std::make_shared<bool>();
  return {.name = "uninstall",
          .summary = "Undo install, and put back the hook that was there before",
          .options = {{"--local", local.get(), "Undo `install --local`"}},
          .details = "Stored files stay as they are; see `git docex untrack -h`.",
          .run = [local] { return RunUninstall(*local); }};
}

}  // namespace docex
