// `git docex pre-push`: runs the hooks that ours stands before, then ours. One push may call it
// several times, from git's configuration, a script, a hook manager and the user's own hook. Only
// one of those calls does the work.
#include "hooks/pre_push.h"

#include <fmt/core.h>

#include "hooks/install/installation.h"
#include "hooks/install/other_hooks.h"
#include "hooks/publish/branch_guard.h"
#include "plugin/git/running_command.h"
#include "plugin/git_docex/called_by_git/bystander.h"
#include "plugin/git_docex/called_by_git/locks.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

// Tells the calls below this one which push it will see to, once the hooks between have agreed.
constexpr const char* kClaim = "DOCEX_PRE_PUSH";

struct HookArguments {
  std::string wrapper;
  std::string script;
  bool configured = false;
  std::string remote;
  std::string url;
};

// False if a call above us has claimed it. A hook between may have used up the input.
bool ClaimPush(const Repository& repository, const HookCall& call) {
  const std::string push = ToHex(
      Sha256(AsBytes(fmt::format("{}\n{}\n{}", repository.common_dir(), call.url, call.refs))));
  const std::optional<std::string> claimed = os::Variable(kClaim);
  if (claimed && (claimed == push || call.refs.empty())) return false;
  os::SetVariable(kClaim, push);
  return true;
}

Status RunPrePush(VersionStore& store, const HookArguments& arguments) {
  Repository& repository = store.repository();
  DOCEX_ASSIGN(const Input input, Input::OpenArgument("-"));
  const HookCall call{arguments.remote, arguments.url, AsText(input.view())};
  const bool claimed = ClaimPush(repository, call);
  if (!arguments.script.empty()) DOCEX_TRY(RunScript(arguments.script, call));
  if (!arguments.wrapper.empty()) DOCEX_TRY(RunDisplacedHook(arguments.wrapper, call));
  const auto push_arguments = FindRunningCommand("push");
  if (!claimed || (!arguments.configured && push_arguments && RunsFromConfiguration(repository))) {
    return {};
  }
  const bool global = arguments.configured && !HasOwnCommand(repository);
  if (global && FolderRunsDocex(repository.hooks_dir())) return {};
  const bool shared =
      !arguments.configured && !repository.hooks_dir().starts_with(repository.common_dir());
  DOCEX_ASSIGN(const std::vector<RefUpdate> updates, ParseRefUpdates(call.refs));
  DOCEX_ASSIGN(const bool bystander, global || shared ? IsBystander(repository, updates) : false);
  // In a shared folder, our hook may stand in the place of Git LFS's.
  if (!bystander || shared) DOCEX_TRY(UploadToLfs(repository, call));
  if (bystander) return {};
  DOCEX_TRY(RespectLocks(repository, call, updates));
  Remote remote(repository, arguments.remote, arguments.url);
  // Where the command line cannot be read, a push is taken for the most harmful that it may be.
  DOCEX_ASSIGN(const bool may_mirror, push_arguments ? false : MayBeMirror(remote, updates));
  PushOptions options = push_arguments
                            ? ParsePushOptions(*push_arguments)
                            : PushOptions{.mirror = may_mirror, .mirror_in_doubt = may_mirror};
  options.mirror |= repository.ConfigFlag("remote." + arguments.remote + ".mirror").value_or(false);
  if (const std::string key = "remote." + arguments.remote + ".push"; repository.Config(key)) {
    options.may_force |= repository.git().Run({"config", "--get", "--", key, "^[+]"}).ok();
  }
  options.may_force |= options.mirror;
  return PrePush(store, remote, updates, options);
}

// For a push from a subfolder, git moves to the top of the work tree, and passes on a relative
// --work-tree that no longer leads there.
void MendWorkTree() {
  const std::optional<std::string> tree = os::Variable("GIT_WORK_TREE");
  if (tree && !os::IsAbsolute(*tree) && !os::Variable("GIT_PREFIX").value_or("").empty()) {
    os::SetVariable("GIT_WORK_TREE", ".");
  }
}

}  // namespace

Command PrePushCommand() {
  const auto arguments = std::make_shared<HookArguments>();
  return {
      .name = "pre-push",
      .summary = "Send the bases that a push needs; reads the refs as git's hook does",
      .options = {{"REMOTE", &arguments->remote, "The remote's name", "", true},
                  {"URL", &arguments->url, "Its URL", "", true},
                  {"--hook", &arguments->wrapper, "First run the hook that this one displaced",
                   "PATH"},
                  {"--script", &arguments->script, "First run the rest of this hook", "PATH"},
                  {"--configured", &arguments->configured, "git's configuration makes this call"}},
      .run =
          [arguments] {
            MendWorkTree();
            return WithStore([&](VersionStore& store) { return RunPrePush(store, *arguments); })();
          },
      .hidden = true};
}

}  // namespace docex
