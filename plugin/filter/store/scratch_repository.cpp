// Including the real repository's config file would not do: `includeIf.gitdir`, by which CI systems
// supply credentials, matches only the real one. So we ask git for the settings that each of the
// two sees, and write the difference into the scratch one.
#include "plugin/filter/store/scratch_repository.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/git/command.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

// A setting is a record of `git config --list -z`: its key, then a newline and its value, if any.
std::string_view KeyOf(std::string_view setting) { return setting.substr(0, setting.find('\n')); }

// These say how the real repository is laid out, or what to run in it.
bool StaysBehind(std::string_view key) {
  for (const char* start :
       {"include.", "includeif.", "extensions.", "hook.", "core.repositoryformatversion",
        "core.bare", "core.worktree", "core.fsmonitor", "core.hookspath"}) {
    if (key.starts_with(start)) return true;
  }
  return key.ends_with(".promisor") || key.ends_with(".partialclonefilter");
}

// Each value of these counts, and not only the last.
bool IsList(std::string_view key) {
  return key.ends_with(".helper") || key.ends_with(".extraheader") || key.ends_with("url");
}

std::string Quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '\n') quoted += '\\';
    quoted += c == '\n' ? 'n' : c;
  }
  return quoted + '"';
}

std::string AsConfigText(std::string_view setting) {
  const std::string_view key = KeyOf(setting);
  const size_t first = key.find('.');
  const size_t last = key.rfind('.');
  return fmt::format("[{}{}]\n\t{}{}\n", key.substr(0, first),
                     first < last ? " " + Quoted(key.substr(first + 1, last - first - 1)) : "",
                     key.substr(last + 1),
                     key == setting ? "" : " = " + Quoted(setting.substr(key.size() + 1)));
}

// Config text for those of the `wanted` settings that start with `prefix` and are not `seen`.
std::string MissingSettings(std::string_view wanted, std::string_view seen,
                            std::string_view prefix) {
  const std::vector<std::string_view> records = Split(seen, '\0');
  std::multiset<std::string_view> there(records.begin(), records.end());
  std::set<std::string_view> added;
  std::string text;
  for (const std::string_view setting : Split(wanted, '\0')) {
    const std::string_view key = KeyOf(setting);
    if (!key.starts_with(prefix) || key.find('.') == std::string::npos || StaysBehind(key))
      continue;
    if (const auto found = there.find(setting); found != there.end()) {
      there.erase(found);
      // What we add comes last, so a later value has to be repeated to keep its rank.
      if (!added.contains(key) || IsList(key)) continue;
    }
    added.insert(key);
    text += AsConfigText(setting);
  }
  return text;
}

}  // namespace

ScratchRepository::ScratchRepository(Scratch folder)
    : folder_(std::move(folder)), environment_{{"GIT_DIR", folder_.path()}} {
  for (const char* name :
       {"GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY",
        "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_SHALLOW_FILE", "GIT_GRAFT_FILE"}) {
    environment_[name] = std::nullopt;
  }
}

Result<ScratchRepository> ScratchRepository::Create(const Repository& repository) {
  DOCEX_ASSIGN(Scratch folder, Scratch::Create(repository));
  ScratchRepository scratch(std::move(folder));
  DOCEX_ASSIGN(scratch.real_objects_,
               repository.git().RunForLine(
                   {"rev-parse", "--path-format=absolute", "--git-path", "objects"}));
  DOCEX_TRY(repository.GitWith({}, scratch.environment_)
                .Run({"init", "--quiet", "--bare", "--initial-branch=docex-scratch",
                      "--template=", "--object-format=" + repository.object_format()}));
  DOCEX_TRY(scratch.CopySettings(repository));
  return scratch;
}

Status ScratchRepository::CopySettings(const Repository& repository) const {
  const std::vector<std::string> list{"config", "--list", "-z"};
  DOCEX_ASSIGN(const std::string wanted, repository.git().Run(list));
  const std::string file = folder_.path() + "/config";
  // It may get a password. Replacing it keeps its mode.
  if (!os::SetMode(file, 0600)) return SystemError("protect", file);
  // Remotes first, since `includeIf.hasconfig` brings in other settings because of them.
  for (const std::string_view prefix : {"remote.", ""}) {
    DOCEX_ASSIGN(const std::string seen, repository.GitWith({}, environment_).Run(list));
    DOCEX_TRY(ReplaceFile(file, AsBytes(ReadText(file) + MissingSettings(wanted, seen, prefix))));
  }
  return {};
}

Status ScratchRepository::BorrowObjects() const {
  return ReplaceFile(folder_.path() + "/objects/info/alternates",
                     AsBytes(Quoted(real_objects_) + "\n"));
}

}  // namespace docex
