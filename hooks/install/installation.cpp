// There are three ways, of which we take the first that fits:
//   1. git 2.54 and later run any number of hooks from the configuration. Ours is one of them.
//   2. If hooks are in the repository's own folder, we join the pre-push file there.
//   3. Any other folder is left untouched, behind forwarders.
#include "hooks/install/installation.h"

#include <fmt/core.h>

#include <algorithm>

#include "hooks/install/forwarders.h"
#include "hooks/install/hook_file.h"
#include "hooks/install/other_hooks.h"
#include "hooks/install/own_program.h"
#include "hooks/install/script_text.h"
#include "plugin/cli/program.h"
#include "plugin/filter/store/places.h"
#include "plugin/git/command.h"
#include "plugin/os/file.h"
#include "plugin/os/folder_lock.h"

namespace docex {
namespace {

constexpr const char* kCommandKey = "hook.docex.command";
constexpr const char* kCommand = "git docex pre-push --configured --";
// For repositories that have no hook of their own yet. Without docex, pushes from them go on.
// What comes before this names the program, and differs between machines and releases.
constexpr std::string_view kGlobalEnding = " >/dev/null || git docex pre-push --configured --";
constexpr const char* kMeanwhile = "run `git docex push` after each push";

std::string OwnFolder(const Repository& repository) { return repository.common_dir() + "/hooks"; }

bool IsConfiguredHookOn(const Repository& repository) {
  return std::ranges::count(ListConfiguredHooks(repository), "docex") > 0 &&
         Mentions(repository.Config(kCommandKey).value_or(kCommand), "docex pre-push");
}

// The setting by which the user has turned the configured hook off, if any.
std::optional<std::string> FindOffSwitch(const Repository& repository) {
  for (const char* key : {"hook.pre-push.enabled", "hook.docex.enabled"}) {
    if (repository.ConfigFlag(key) == false && HasConfiguredHooks()) return key;
  }
  return std::nullopt;
}

// Such as /dev/null, which is how hooks are turned off on purpose.
bool IsNoFolder(const std::string& path) {
  const os::FileInfo info = os::InfoOf(path);
  return info.exists() ? !info.is_folder() : os::LastCause() == os::Cause::kNotAFolder;
}

Status WriteHookSettings(const Git& git, const std::string& scope, const std::string& command) {
  // In this order, since git refuses to push while an event has no command.
  DOCEX_TRY(git.Run({"config", scope, "--replace-all", kCommandKey, command}));
  DOCEX_TRY(git.Run({"config", scope, "--replace-all", "hook.docex.event", "pre-push"}));
  return {};
}

// Returns whether git will now run it.
Result<bool> Configure(const Repository& repository) {
  if (!repository.Config("hook.docex.event") || !HasOwnCommand(repository)) {
    DOCEX_TRY(WriteHookSettings(repository.git(), "--local", kCommand));
  }
  return IsConfiguredHookOn(repository);
}

// lefthook keeps nothing of a hook file, so only its own configuration can keep us for good.
void AdviseLefthookUser(const Repository& repository) {
  for (const DirectoryEntry& entry : ListDirectory(repository.work_tree())) {
    if (entry.name.find("lefthook") <= 1 &&
        Mentions(ReadText(repository.WorkFile(entry.name)), "docex pre-push")) {
      return;
    }
  }
  Tell(
      "warning: each `lefthook install` takes docex out of the pre-push hook, until git next uses\n"
      "  the filter. To keep it in, use git 2.54 or later, or add this to lefthook.yml:\n"
      "    pre-push:\n"
      "      commands:\n"
      "        docex: {run: 'git docex pre-push -- \"{1}\" \"{2}\"', use_stdin: true}");
}

Status JoinOwnFolder(const Repository& repository) {
  const std::string hook = OwnFolder(repository) + "/pre-push";
  const bool was_in = RunsDocex(hook);
  DOCEX_TRY(JoinHook(repository, OwnFolder(repository)));
  if (!was_in && IsFromLefthook(ReadText(hook))) AdviseLefthookUser(repository);
  return {};
}

Status Install(const Repository& repository) {
  DOCEX_TRY(MakeDirectories(StateDirectory(repository)));
  // Two git commands may start their filters at once.
  const FolderLock lock(StateDirectory(repository), FolderLock::Mode::kExclusive);
  DOCEX_TRY(RestoreHooksPath(repository));
  if (FindOffSwitch(repository)) return {};
  DOCEX_ASSIGN(const bool configured, HasConfiguredHooks() ? Configure(repository) : false);
  DOCEX_ASSIGN(const HooksFolder users, FindUsersHooks(repository));
  const bool own = users.path == OwnFolder(repository);
  if (configured) {
    // These two stand in other tools' way. Our line does not, and serves any older git here.
    DOCEX_TRY(StopForwarding(repository));
    return own ? Unwrap(users.path) : Status();
  }
  if (own) {
    DOCEX_TRY(StopForwarding(repository));
    return JoinOwnFolder(repository);
  }
  if (IsNoFolder(users.path) || RunsDocex(users.path + "/pre-push")) {
    return StopForwarding(repository);
  }
  return StartForwarding(repository, users);
}

}  // namespace

Status InstallHook(const Repository& repository) {
  const Status installed = Install(repository);
  if (installed.ok()) return {};
  return Error{Fault::kIo, fmt::format("the pre-push hook is not installed: {}\n  Until `git docex "
                                       "install` succeeds, {}.",
                                       installed.error().message, kMeanwhile)};
}

Status InstallGlobalHook() {
  return WriteHookSettings(
      Git(), "--global",
      fmt::format(R"({}! command -v "$docex"{})", FindOwnProgram(), kGlobalEnding));
}

Status UninstallGlobalHook() {
  DOCEX_TRY(Git().Try({"config", "--global", "--remove-section", "hook.docex"}));
  return {};
}

bool HasOwnCommand(const Repository& repository) {
  const std::optional<std::string> command = repository.Config(kCommandKey);
  return command && !command->ends_with(kGlobalEnding);
}

Status UninstallHook(const Repository& repository) {
  DOCEX_TRY(RestoreHooksPath(repository));
  DOCEX_TRY(StopForwarding(repository));
  DOCEX_TRY(RemoveForwarders(repository));
  // This fails if there is no such section.
  DOCEX_TRY(repository.git().Try({"config", "--local", "--remove-section", "hook.docex"}));
  DOCEX_ASSIGN(const HooksFolder users, FindUsersHooks(repository));
  // docex 1.0 wrapped the hook of a folder that git ignores, or that is outside the work tree.
  if (!users.path.starts_with(repository.WorkFile("")) || users.path.ends_with("/_")) {
    DOCEX_TRY(Unwrap(users.path));
  }
  return LeaveHook(repository, OwnFolder(repository));
}

bool FolderRunsDocex(const std::string& folder) {
  const std::string hook = folder + "/pre-push";
  return RunsDocex(hook) ||
         (IsExecutable(hook) && IsFromPreCommit(ReadText(hook)) && RunsDocex(hook + kLegacy));
}

Result<std::string> FindHook(const Repository& repository) {
  if (IsConfiguredHookOn(repository)) return std::string(kCommandKey);
  DOCEX_ASSIGN(const std::string folder, AskHooksFolder());
  std::string hook = folder + "/pre-push";
  const std::optional<std::string> off = FindOffSwitch(repository);
  if (FolderRunsDocex(folder) && off != "hook.pre-push.enabled") return hook;
  // docs/hooks.md suggests this pair, to have docex run after the user's checks.
  if (off == "hook.docex.enabled" && HasUsersCall(hook)) return hook;

  std::string reason = fmt::format("'{}' does not call docex", hook);
  std::string remedy = "Run `git docex install`";
  if (off || IsNoFolder(folder)) {
    reason = off.value_or("core.hooksPath") + " turns it off";
    remedy = "Turn it on again";
  } else if (Exists(hook) && !IsExecutable(hook)) {
    reason = fmt::format("'{}' cannot be executed", hook);
    remedy = "Check its mode and its disk's mount options";
  }
  return Error{Fault::kRefused,
               fmt::format("git will not run docex's pre-push hook, since {}.\n  {}, or "
                           "{}, so that others can check out your files.",
                           reason, remedy, kMeanwhile)};
}

bool RunsFromConfiguration(const Repository& repository) {
  return repository.Config(kCommandKey) == kCommand && IsConfiguredHookOn(repository);
}

}  // namespace docex
