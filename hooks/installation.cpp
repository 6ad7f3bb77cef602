#include "hooks/installation.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "hooks/script.h"
#include "hooks/script_file.h"
#include "plugin/filter/store/folder_lock.h"
#include "plugin/git/text.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

constexpr const char* kForwarders = "/docex-hooks";
// Where core.hooksPath pointed before it was turned to our forwarders.
constexpr const char* kForwardedKey = "docex.forwardedhooks";

// True of ours, and of a user's own hook that calls us.
bool CallsUs(const std::string& hook) {
  return IsExecutable(hook) && ReadText(hook).find("docex pre-push") != std::string::npos;
}

Status Rename(const std::string& from, const std::string& to) {
  if (rename(from.c_str(), to.c_str()) != 0) return SystemError("rename", from);
  return {};
}

// git must never see it half written or not yet executable. `make_way` runs once only a rename is
// left to do, so that a full disk cannot leave the place empty.
Status WriteScript(const std::string& path, std::string_view text,
                   const std::function<Status()>& make_way = {}) {
  if (IsExecutable(path) && ReadText(path) == text) return {};
  const std::string draft = path + ".docex-draft";
  DOCEX_TRY(ReplaceFile(draft, AsBytes(text)));
  if (chmod(draft.c_str(), 0755) != 0) return SystemError("make executable", draft);
  if (make_way) DOCEX_TRY(make_way());
  return Rename(draft, path);
}

Status Displace(const std::string& hook) {
  if (!Exists(hook) || ReadText(hook) == kHookScript) return {};
  // A tool that wrote over ours meant to replace what we had displaced, which is set aside.
  const std::string displaced = hook + kDisplaced;
  std::string spare = displaced;
  for (int i = 1; Exists(spare); ++i) spare = fmt::format("{}.{}", displaced, i);
  if (spare != displaced) DOCEX_TRY(Rename(displaced, spare));
  return Rename(hook, displaced);
}

// Two git commands may start their filters at once.
Result<FolderLock> LockDirectory(const std::string& directory) {
  DOCEX_TRY(MakeDirectories(directory));
  return FolderLock(directory, FolderLock::Mode::kExclusive);
}

Status InstallIn(const std::string& directory) {
  DOCEX_ASSIGN(const FolderLock lock, LockDirectory(directory));
  const std::string hook = directory + "/pre-push";
  if (CallsUs(hook)) return {};
  return WriteScript(hook, kHookScript, [&] { return Displace(hook); });
}

std::string ForwardersDirectory(const Repository& repository) {
  return repository.common_dir() + kForwarders;
}

// Also true once the repository has been moved or copied, and the setting is out of date.
bool UsesForwarders(const Repository& repository) {
  return repository.Config(kForwardedKey) && repository.hooks_dir().ends_with(kForwarders);
}

// Gives each of the project's hooks a script that calls it, in a folder where ours can go too.
Status WriteForwarders(const Repository& repository, const std::string& target) {
  const std::string directory = ForwardersDirectory(repository);
  {
    DOCEX_ASSIGN(const FolderLock lock, LockDirectory(directory));
    const std::string source = target.starts_with('/') ? target : repository.WorkFile(target);
    // The usual ones too, which the project may add at any pull.
    std::set<std::string> names{
        "pre-push",         "pre-commit", "prepare-commit-msg", "commit-msg",   "post-commit",
        "pre-merge-commit", "post-merge", "pre-rebase",         "post-rewrite", "post-checkout"};
    for (const DirectoryEntry& entry : ListDirectory(source)) names.insert(entry.name);
    for (const std::string& name : names) {
      DOCEX_TRY(WriteScript(
          fmt::format("{}/{}{}", directory, name, name == "pre-push" ? kDisplaced : ""),
          fmt::format("#!/bin/sh\nhook={}\n[ ! -x \"$hook\" ] || exec \"$hook\" \"$@\"\n",
                      ShellQuote(fmt::format("{}/{}", target, name)))));
    }
  }
  return InstallIn(directory);
}

// The index alone cannot tell: there is none during a clone, and the folder may be added later.
bool HooksShowInStatus(const Repository& repository) {
  const std::string& directory = repository.hooks_dir();
  if (!repository.Config("core.hookspath") || repository.work_tree().empty() ||
      !directory.starts_with(repository.WorkFile("")) ||
      directory.starts_with(repository.common_dir() + "/")) {
    return false;
  }
  const Result<Completed> ignored =
      repository.git().Try({"check-ignore", "--quiet", "--", directory + "/pre-push"});
  constexpr int kNotIgnored = 1;
  if (ignored.ok() && ignored->exit_code == kNotIgnored) return true;
  const Result<std::string> files =
      repository.git().Run({"ls-files", "--", ":(literal)" + directory});
  return files.ok() && !files->empty();
}

Status InstallOrForward(const Repository& repository) {
  const Git& git = repository.git();
  std::string target;
  if (UsesForwarders(repository)) {
    target = repository.Config(kForwardedKey).value();
  } else if (IsHookInstalled(repository)) {
    return {};
  } else if (HooksShowInStatus(repository)) {
    // A change there would show in `git status`, and be committed.
    DOCEX_ASSIGN(target, git.RunForLine({"config", "--path", "core.hooksPath"}));
    DOCEX_TRY(git.Run({"config", "--local", "--", kForwardedKey, target}));
  } else {
    return InstallIn(repository.hooks_dir());
  }
  DOCEX_TRY(WriteForwarders(repository, target));
  const std::string forwarders = ForwardersDirectory(repository);
  if (repository.hooks_dir() == forwarders) return {};
  DOCEX_TRY(git.Run({"config", "--local", "--", "core.hooksPath", forwarders}));
  return {};
}

}  // namespace

Status InstallHook(const Repository& repository) {
  const Status installed = InstallOrForward(repository);
  if (installed.ok()) return {};
  return Error{Fault::kIo, fmt::format("the pre-push hook is not installed: {}\n  Until `git docex "
                                       "install` succeeds, run `git docex push` after each push.",
                                       installed.error().message)};
}

Status UninstallHook(const Repository& repository) {
  if (const auto target = repository.Config(kForwardedKey)) {
    if (UsesForwarders(repository)) {
      DOCEX_TRY(repository.git().Run({"config", "--local", "--", "core.hooksPath", *target}));
    }
    DOCEX_TRY(repository.git().Run({"config", "--local", "--unset", kForwardedKey}));
    RemoveAll(ForwardersDirectory(repository));
  }
  const std::string hook = repository.hooks_dir() + "/pre-push";
  if (ReadText(hook) != kHookScript) return {};
  if (Exists(hook + kDisplaced)) return Rename(hook + kDisplaced, hook);
  if (unlink(hook.c_str()) != 0) return SystemError("remove", hook);
  return {};
}

bool IsHookInstalled(const Repository& repository) {
  return CallsUs(repository.hooks_dir() + "/pre-push");
}

}  // namespace docex
