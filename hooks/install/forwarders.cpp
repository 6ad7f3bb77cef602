#include "hooks/install/forwarders.h"

#include <fmt/core.h>

#include "docex/digest.h"
#include "hooks/install/hook_file.h"
#include "plugin/git/command.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"
#include "plugin/os/path.h"
#include "plugin/os/shell.h"

namespace docex {
namespace {

constexpr const char* kFolder = "/docex-forwarders";
constexpr const char* kFormerFolder = "/docex-hooks";
constexpr const char* kFormerKey = "docex.forwardedhooks";

// The project may add one of these at any pull. The others get a forwarder once they exist, since
// git runs them very often, or acts differently when they are there.
constexpr std::string_view kUsualHooks =
    "pre-push pre-commit prepare-commit-msg commit-msg post-commit pre-merge-commit post-merge "
    "pre-rebase post-rewrite post-checkout applypatch-msg pre-applypatch post-applypatch";
constexpr std::string_view kSignature = "# Written by docex: runs your own hook of this name.";

// It asks for the user's setting each time, so a change to that takes effect at once.
std::string ForwarderFor(const std::string& name) {
  return fmt::format(R"(#!/bin/sh
{}
folder=$(unset GIT_CONFIG; git config --type=path --get core.hooksPath '!{}$') ||
  folder=$(git rev-parse --git-common-dir)/hooks
hook=$folder/{}
[ ! -x "$hook" ] || exec "$hook" "$@"
)",
                     kSignature, kFolder, ShellQuote(name));
}

// Not a sample, a backup or a file of ours.
bool MayBeHook(const std::string& name) { return name.find('.') == std::string::npos; }

Status WriteForwarders(const Repository& repository, const HooksFolder& users) {
  const std::string folder = ForwardersFolder(repository);
  DOCEX_TRY(MakeDirectories(folder));
  std::set<std::string> names;
  for (const std::string_view name : Split(kUsualHooks, ' ')) names.emplace(name);
  for (const DirectoryEntry& entry : ListDirectory(users.path)) names.insert(entry.name);
  for (const std::string& name : names) {
    const std::string path = fmt::format("{}/{}", folder, name);
    // A tool that asks git where hooks go may have put its own here.
    if (MayBeHook(name) && !Exists(path)) DOCEX_TRY(WriteScript(path, ForwarderFor(name)));
  }
  return JoinHook(repository, folder);
}

// Gives the hooks that tools put among the forwarders the place that they were meant for.
void HandOverOthersHooks(const Repository& repository, const HooksFolder& users) {
  const std::string folder = ForwardersFolder(repository);
  for (const DirectoryEntry& entry : ListDirectory(folder)) {
    const std::string from = folder + "/" + entry.name;
    const std::string to = users.path + "/" + entry.name;
    if (MayBeHook(entry.name) && ReadText(from).find(kSignature) == std::string::npos &&
        !Exists(to)) {
      os::Rename(from, to);
    }
  }
}

// Removes the sections that include a file with `part` in its path.
Status RemoveIncludes(const Git& git, const std::string& scope, const std::string& part) {
  DOCEX_ASSIGN(const Completed found,
               git.Try({"config", scope, "-z", "--get-regexp", R"(^includeif\..*\.path$)"}));
  std::set<std::string> sections;
  for (const std::string_view record : Split(found.output, '\0')) {
    const std::string key = FirstLine(record);
    if (record.find(part, key.size()) != std::string_view::npos) {
      sections.insert("includeIf" + key.substr(key.find('.'), key.rfind('.') - key.find('.')));
    }
  }
  for (const std::string& section : sections) {
    DOCEX_TRY(git.Run({"config", scope, "--remove-section", section}));
  }
  return {};
}

Status AddIncludes(const Repository& repository, const std::string& scope) {
  const Git& git = repository.git();
  const std::string folder = ForwardersFolder(repository);
  // A container may see the same repository at another path, and needs a file of its own.
  const std::string file =
      fmt::format("{}/{}.config", folder, ToHex(Sha256(AsBytes(folder))).substr(0, 8));
  DOCEX_TRY(ReplaceFile(file, {}));
  DOCEX_TRY(git.Run({"config", "--file", file, "core.hooksPath", folder}));
  // New sections go last, where they outrank all others.
  DOCEX_TRY(RemoveIncludes(git, scope, file));
  std::string pattern;
  for (const char c : repository.common_dir()) {
    if (c == '*' || c == '?' || c == '[' || c == '\\') pattern += '\\';
    pattern += c;
  }
  for (const char* rest : {"", "/worktrees/*"}) {
    DOCEX_TRY(
        git.Run({"config", scope, fmt::format("includeIf.gitdir:{}{}.path", pattern, rest), file}));
  }
  return {};
}

struct Setting {
  std::string scope;
  std::string value;
};

// Each value of core.hooksPath in the configuration files. The last wins.
Result<std::vector<Setting>> ListHooksPaths(const Repository& repository) {
  std::vector<Setting> settings;
  DOCEX_ASSIGN(const Completed found, repository.git().Try({"config", "--show-scope", "--type=path",
                                                            "-z", "--get-all", "core.hooksPath"}));
  const std::vector<std::string_view> fields = Split(found.output, '\0');
  for (size_t i = 0; i + 1 < fields.size(); i += 2) {
    if (fields[i] != "command")
      settings.push_back({std::string(fields[i]), std::string(fields[i + 1])});
  }
  return settings;
}

}  // namespace

Result<HooksFolder> FindUsersHooks(const Repository& repository) {
  HooksFolder folder{repository.common_dir() + "/hooks"};
  if (repository.Config("core.hookspath")) {
    DOCEX_ASSIGN(const std::vector<Setting> settings, ListHooksPaths(repository));
    const std::string& top =
        repository.work_tree().empty() ? repository.common_dir() : repository.work_tree();
    for (const auto& [scope, value] : settings) {
      if (value.ends_with(kFolder)) continue;
      // An empty value turns hooks off too.
      folder = {value.empty() ? os::kNoFile : os::PathFrom(top, value), scope == "worktree"};
    }
  }
  folder.path = os::RealPath(folder.path);
  return folder;
}

std::string ForwardersFolder(const Repository& repository) {
  return repository.common_dir() + kFolder;
}

Status StartForwarding(const Repository& repository, const HooksFolder& users) {
  DOCEX_TRY(WriteForwarders(repository, users));
  if (repository.hooks_dir() == ForwardersFolder(repository)) return {};
  // Perhaps only this command's `git -c` hides them.
  DOCEX_ASSIGN(const std::vector<Setting> settings, ListHooksPaths(repository));
  if (!settings.empty() && settings.back().value == ForwardersFolder(repository)) return {};
  return AddIncludes(repository, users.per_worktree ? "--worktree" : "--local");
}

Status StopForwarding(const Repository& repository) {
  const std::string folder = ForwardersFolder(repository);
  if (repository.hooks_dir() != folder) return {};
  DOCEX_TRY(LeaveHook(repository, folder));
  DOCEX_ASSIGN(const HooksFolder users, FindUsersHooks(repository));
  HandOverOthersHooks(repository, users);
  DOCEX_TRY(RemoveIncludes(repository.git(), "--local", folder));
  return RemoveIncludes(repository.git(), "--worktree", folder);
}

Status RestoreHooksPath(const Repository& repository) {
  const std::optional<std::string> users = repository.Config(kFormerKey);
  if (!users) return {};
  const Git& git = repository.git();
  const Result<std::string> now = git.RunForLine({"config", "--local", "core.hooksPath"});
  if (now.ok() && now->ends_with(kFormerFolder)) {
    DOCEX_TRY(git.Run({"config", "--local", "--", "core.hooksPath", *users}));
  }
  // This fails if a filter beside us has just done the same.
  DOCEX_TRY(git.Try({"config", "--local", "--unset", kFormerKey}));
  return {};
}

Status RemoveForwarders(const Repository& repository) {
  // These may be from before the repository was moved.
  DOCEX_TRY(RemoveIncludes(repository.git(), "--local", kFolder));
  RemoveAll(ForwardersFolder(repository));
  RemoveAll(repository.common_dir() + kFormerFolder);
  return {};
}

}  // namespace docex
