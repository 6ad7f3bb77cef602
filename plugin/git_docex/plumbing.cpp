// The commands that git runs.
#include <unistd.h>

#include <algorithm>

#include "hooks/installation.h"
#include "hooks/pre_push.h"
#include "plugin/cli/program.h"
#include "plugin/filter/drivers.h"
#include "plugin/filter/keep.h"
#include "plugin/filter/protocol.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/shared.h"

namespace docex {
namespace {

// A failure here must not stop a checkout.
void PrepareRepository(Repository& repository) {
  if (repository.work_tree().empty() || !MakeDirectories(StateDirectory(repository)).ok()) return;
  // /dev/null is how hooks are turned off on purpose.
  const Status hooked = repository.hooks_dir() == "/dev/null" ? Status() : InstallHook(repository);
  if (!hooked.ok()) {
    Tell("warning: the pre-push hook is not installed, so run `git docex push` after each push: " +
         hooked.error().message);
  }
  if (const Status kept = KeepFetched(repository); !kept.ok()) {
    Tell("warning: " + kept.error().message);
  }
}

Status RunFilterProcess(Store& store) {
  const Descriptor lock = ShareKeepLock(store.repository());
  PrepareRepository(store.repository());
  StreamReader in(STDIN_FILENO, "git");
  StreamWriter out(STDOUT_FILENO, "git");
  return ServeFilter(store, in, out);
}

Status RunTextconv(const std::string& path) {
  DOCEX_ASSIGN(const Input file, Input::Open(path));
  return ShowForDiff(file.view(), [](ByteView piece) { return Print(AsText(piece)); });
}

Status RunMergeDriver(Store& store, const MergeRequest& request) {
  const Descriptor lock = ShareKeepLock(store.repository());
  const Result<bool> clean = Merge(store, request);
  if (!clean.ok()) return clean.error().About("'" + request.path + "'");
  // git reports the conflict.
  return *clean ? Status() : Error{Fault::kIo, ""};
}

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
  // Where the command line cannot be read, pushed remote-tracking refs give a mirror away.
  const bool mirror_like = std::ranges::any_of(updates, [](const RefUpdate& update) {
    return update.remote_ref.starts_with("refs/remotes/");
  });
  PushOptions options = FindPushOptions().value_or(PushOptions{.mirror = mirror_like});
  options.mirror |= repository.ConfigFlag("remote." + arguments.remote + ".mirror").value_or(false);
  Remote remote(repository, arguments.remote, arguments.url);
  return PrePush(store, remote, updates, options);
}

}  // namespace

Command FilterProcessCommand() {
  return {.name = "filter-process",
          .summary = "Clean and smudge files for git",
          .run = WithStore(RunFilterProcess),
          .hidden = true};
}

Command TextconvCommand() {
  const auto path = std::make_shared<std::string>();
  return {.name = "textconv",
          .summary = "Show a file for git diff",
          .options = {{"FILE", path.get(), "A file that git has smudged", "", true}},
          .run = [path] { return RunTextconv(*path); },
          .hidden = true};
}

Command MergeDriverCommand() {
  const auto request = std::make_shared<MergeRequest>();
  return {.name = "merge-driver",
          .summary = "Merge two stored versions for git",
          .options = {{"ANCESTOR", &request->ancestor, "%O", "", true},
                      {"OURS", &request->ours, "%A", "", true},
                      {"THEIRS", &request->theirs, "%B", "", true},
                      {"MARKER_SIZE", &request->marker_size, "%L", "", true},
                      {"PATH", &request->path, "%P", "", true}},
          .run = WithStore([request](Store& store) { return RunMergeDriver(store, *request); }),
          .hidden = true};
}

Command PrePushCommand() {
  const auto arguments = std::make_shared<HookArguments>();
  return {.name = "pre-push",
          .summary = "Send the bases that a push needs; reads the refs as git's hook does",
          .options = {{"REMOTE", &arguments->remote, "The remote's name", "", true},
                      {"URL", &arguments->url, "Its URL", "", true},
                      {"--hook", &arguments->hook, "First run the hook that this one displaced",
                       "PATH"}},
          .run = WithStore([arguments](Store& store) { return RunPrePush(store, *arguments); }),
          .hidden = true};
}

}  // namespace docex
