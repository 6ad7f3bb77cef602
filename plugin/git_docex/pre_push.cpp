#include "hooks/pre_push.h"

#include <algorithm>
#include <cstdlib>

#include "hooks/displaced_hook.h"
#include "plugin/git/running_command.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/with_store.h"

namespace docex {
namespace {

struct HookArguments {
  std::string hook;
  std::string remote;
  std::string url;
};

// A hook in a folder that many repositories share also runs in those that never saw docex.
Result<bool> IsBystander(Repository& repository) {
  DOCEX_ASSIGN(const ObjectId kept, repository.objects().ReadRef(kKeepRef));
  return kept.empty() && !Exists(StateDirectory(repository)) &&
         !repository.hooks_dir().starts_with(repository.common_dir());
}

Status RunPrePush(Store& store, const HookArguments& arguments) {
  Repository& repository = store.repository();
  DOCEX_ASSIGN(const Input input, Input::OpenArgument("-"));
  const std::string_view refs = AsText(input.view());
  if (!arguments.hook.empty()) {
    DOCEX_TRY(
        RunDisplacedHook(repository, arguments.hook, {arguments.remote, arguments.url}, refs));
  }
  DOCEX_ASSIGN(const bool bystander, IsBystander(repository));
  if (bystander) return {};
  DOCEX_ASSIGN(const std::vector<RefUpdate> updates, ParseRefUpdates(refs));
  const auto push_arguments = FindRunningCommand("push");
  // Where the command line cannot be read, pushed remote-tracking refs give a mirror away.
  const bool mirror_like = std::ranges::any_of(updates, [](const RefUpdate& update) {
    return update.remote_ref.starts_with("refs/remotes/");
  });
  PushOptions options =
      push_arguments ? ParsePushOptions(*push_arguments) : PushOptions{.mirror = mirror_like};
  options.mirror |= repository.ConfigFlag("remote." + arguments.remote + ".mirror").value_or(false);
  Remote remote(repository, arguments.remote, arguments.url);
  return PrePush(store, remote, updates, options);
}

// For a push from a subfolder, git moves to the top of the work tree, and passes on a relative
// --work-tree that no longer leads there.
void MendWorkTree() {
  const char* tree = std::getenv("GIT_WORK_TREE");
  const char* prefix = std::getenv("GIT_PREFIX");
  if (tree != nullptr && *tree != '/' && prefix != nullptr && *prefix != '\0')
    setenv("GIT_WORK_TREE", ".", 1);
}

}  // namespace

Command PrePushCommand() {
  const auto arguments = std::make_shared<HookArguments>();
  return {.name = "pre-push",
          .summary = "Send the bases that a push needs; reads the refs as git's hook does",
          .options = {{"REMOTE", &arguments->remote, "The remote's name", "", true},
                      {"URL", &arguments->url, "Its URL", "", true},
                      {"--hook", &arguments->hook, "First run the hook that this one displaced",
                       "PATH"}},
          .run =
              [arguments] {
                MendWorkTree();
                return WithStore([&](Store& store) { return RunPrePush(store, *arguments); })();
              },
          .hidden = true};
}

}  // namespace docex
