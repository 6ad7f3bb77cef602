#include "hooks/install/other_hooks.h"

#include <algorithm>

#include "hooks/install/forwarders.h"
#include "hooks/install/git_lfs.h"
#include "hooks/install/hook_file.h"
#include "hooks/install/script_text.h"
#include "hooks/script.h"
#include "plugin/cli/program.h"
#include "plugin/git/command.h"
#include "plugin/git/running_command.h"
#include "plugin/io/directory.h"
#include "plugin/os/path.h"
#include "plugin/os/shell.h"

namespace docex {
namespace {

constexpr std::string_view kLfsUpload = "lfs pre-push";

Status RunHook(Invocation invocation, const HookCall& call) {
  invocation.output = Invocation::Stream::kInherit;
  invocation.arguments.insert(invocation.arguments.end(), {call.remote, call.url});
  DOCEX_ASSIGN(const Completed completed, Run(invocation, call.refs));
  // It has said why.
  return completed.exit_code == 0 ? Status() : Error{Fault::kRefused, ""};
}

// A script run under another name may not find its helpers, so a shell is told the old one.
std::vector<std::string> CommandForDisplaced(const std::string& wrapper,
                                             const std::string& displaced) {
  const std::string script = ReadText(displaced);
  std::vector<std::string> command = InterpreterOf(script);
  // These would look for the script itself under that name, and find the wrapper.
  if (command.empty() || command.back().starts_with('-') || !IsShellScript(script) ||
      Mentions(script, "BASH_SOURCE") || Mentions(script, "readlink") ||
      Mentions(script, "realpath")) {
    return os::CommandForHook(displaced);
  }
  command.insert(command.end(), {"-c", ". " + ShellQuote(displaced), wrapper});
  return command;
}

// Follows `hook` into the files that it is known to run.
bool FileUploads(const std::string& hook) {
  if (!IsExecutable(hook)) return false;
  const std::string script = ReadText(hook);
  if (script == kHookScript) {
    const std::string displaced = DisplacedBy(hook);
    return ReadText(displaced) != kHookScript && FileUploads(displaced);
  }
  if (IsFromPreCommit(script) && !hook.ends_with(kLegacy)) {
    return FileUploads(hook.substr(0, hook.rfind('/')) + "/pre-push" + kLegacy);
  }
  // husky runs the file of the same name in the folder above.
  if (const size_t at = hook.rfind("/_/"); at != std::string::npos && at + 2 == hook.rfind('/')) {
    if (Mentions(ReadText(hook.substr(0, at) + "/pre-push"), kLfsUpload)) return true;
  }
  // A call of docex uses up the input, so Git LFS needs a copy.
  if (HasUsersCall(hook)) return Mentions(script, "| git lfs pre-push");
  // lefthook runs Git LFS by itself.
  return IsFromLefthook(script) || Mentions(AfterLfsFront(script), kLfsUpload);
}

// When in doubt, false: a second upload finds nothing left to send.
Result<bool> DoesAnotherHookUpload(const Repository& repository) {
  if (FileUploads(repository.hooks_dir() + "/pre-push")) return true;
  if (repository.hooks_dir() == ForwardersFolder(repository)) {
    DOCEX_ASSIGN(const HooksFolder users, FindUsersHooks(repository));
    if (FileUploads(users.path + "/pre-push")) return true;
  }
  return std::ranges::any_of(ListConfiguredHooks(repository), [&](const std::string& name) {
    return Mentions(repository.Config("hook." + name + ".command").value_or(""), kLfsUpload);
  });
}

// Of a remote's several push URLs, Git LFS uploads only to the last, unless it was given a server.
bool DoesLfsPassOver(const Repository& repository, const HookCall& call) {
  const std::string remote = "remote." + call.remote;
  for (const std::string& key : std::initializer_list<std::string>{
           "lfs.url", "lfs.pushurl", remote + ".lfsurl", remote + ".lfspushurl"}) {
    if (repository.Config(key)) return false;
  }
  if (Mentions(ReadText(repository.WorkFile(".lfsconfig")), "url")) return false;
  const Result<std::string> urls =
      repository.git().Run({"remote", "get-url", "--push", "--all", "--", call.remote});
  return urls.ok() && ("\n" + *urls).find("\n" + call.url + "\n") != std::string::npos &&
         Split(*urls, '\n').back() != call.url;
}

}  // namespace

std::vector<std::string> ListConfiguredHooks(const Repository& repository) {
  if (!HasConfiguredHooks()) return {};
  // A hook that is turned off has a word and a tab before its name, and so matches no name.
  const Result<Completed> listed = repository.git().Try({"hook", "list", "-z", "pre-push"});
  if (!listed.ok()) return {};
  const std::vector<std::string_view> names = Split(listed->output, '\0');
  return {names.begin(), names.end()};
}

bool HasConfiguredHooks() { return IsGitAtLeast(2, 54); }

Status RunScript(const std::string& script, const HookCall& call) {
  const std::string path = os::FolderOf(script).append(os::NameOf(script));
  // On Windows, git would have run this one if ours were not there.
  const std::string program = path + std::string(os::ProgramEnding());
  if (IsOnlyOurLine(path)) {
    return program != path && Exists(program) ? RunHook({.arguments = {program}}, call) : Status();
  }
  return RunHook(
      {.arguments = IsExecutable(path) ? os::CommandForHook(path) : os::CommandForScript(path),
       .environment = {{kPastOurLine, "1"}}},
      call);
}

Status RunDisplacedHook(const std::string& wrapper, const HookCall& call) {
  const std::string displaced = DisplacedBy(wrapper);
  if (!IsExecutable(displaced)) return {};
  // If it has our line from an earlier day, that need not call us again.
  Invocation invocation{.arguments = CommandForDisplaced(wrapper, displaced)};
  if (Mentions(ReadText(displaced), kPastOurLine)) invocation.environment[kPastOurLine] = "1";
  return RunHook(std::move(invocation), call);
}

Status UploadToLfs(const Repository& repository, const HookCall& call) {
  if (!UsesLfs(repository)) return {};
  DOCEX_ASSIGN(const bool done_elsewhere, DoesAnotherHookUpload(repository));
  const Invocation upload{.arguments = {"git", "lfs", "pre-push"}};
  if (!done_elsewhere) DOCEX_TRY(RunHook(upload, call));
  // Without docex this push would have gone ahead, and the URL may be a mirror that has no Git LFS.
  if (DoesLfsPassOver(repository, call) && !RunHook(upload, {call.url, call.url, call.refs}).ok()) {
    Tell("warning: this push URL gets the commits, but not their Git LFS files");
  }
  return {};
}

}  // namespace docex
