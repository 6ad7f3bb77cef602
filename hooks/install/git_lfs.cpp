#include "hooks/install/git_lfs.h"

#include <algorithm>

#include "plugin/filter/store/scratch.h"
#include "plugin/git/command.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

constexpr size_t kBytesThatLfsReads = 1024;
// A shell does not start a command whose input it cannot open.
constexpr std::string_view kSkip =
    "2>/dev/null </dev/null/skipped\n"
    "# The lines above let Git LFS recognise this hook. docex runs its upload for it.\n";

bool HasLocalLfsObjects(const Repository& repository) {
  return Exists(repository.common_dir() + "/lfs/objects");
}

}  // namespace

bool IsLfsOnPath() { return os::FindProgram("git-lfs").has_value(); }

bool HasLfsRun(const Repository& repository) {
  // Git LFS records this setting wherever lfs.storage has it keep the objects.
  return repository.Config("lfs.repositoryformatversion") || HasLocalLfsObjects(repository);
}

bool UsesLfs(const Repository& repository) {
  const bool filters =
      repository.Config("filter.lfs.process") || repository.Config("filter.lfs.clean");
  return HasLfsRun(repository) && (filters || (HasLocalLfsObjects(repository) && IsLfsOnPath()));
}

std::string AskLfsForItsHook(const Repository& repository) {
  const Result<Scratch> scratch = Scratch::Create(repository);
  if (!scratch.ok()) return {};
  const Result<Git> git = CreateThrowawayRepository(scratch->path());
  if (!git.ok() || !git->Run({"lfs", "update"}).ok()) return {};
  return ReadText(scratch->path() + "/hooks/pre-push");
}

bool IsLfsHook(std::string_view script) {
  return script.starts_with("#!/bin/sh\ncommand -v git-lfs ") &&
         script.ends_with("\ngit lfs pre-push \"$@\"\n") && std::ranges::count(script, '\n') == 3 &&
         script.size() < kBytesThatLfsReads;
}

std::string AsLfsFront(std::string_view lfs_hook) {
  std::string front(lfs_hook.substr(0, lfs_hook.size() - 1));
  front.resize(kBytesThatLfsReads, ' ');
  return front += kSkip;
}

bool HasLfsPadding(std::string_view script) { return script.find(kSkip) == kBytesThatLfsReads; }

std::string_view AfterLfsFront(std::string_view script) {
  return HasLfsPadding(script) ? script.substr(kBytesThatLfsReads + kSkip.size()) : script;
}

std::string WithoutLfsPadding(std::string script) {
  if (!HasLfsPadding(script)) return script;
  const size_t end = script.find_last_not_of(' ', kBytesThatLfsReads - 1) + 1;
  return script.replace(end, kBytesThatLfsReads + kSkip.size() - end, "\n");
}

}  // namespace docex
