#include "hooks/install/hook_file.h"

#include <fmt/core.h>

#include "hooks/install/git_lfs.h"
#include "hooks/install/script_text.h"
#include "hooks/script.h"
#include "plugin/git/command.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

constexpr std::string_view kOurLine =
    "# docex added the next line. It runs this script, then sends the bases that the push needs.\n"
    R"(if [ "${DOCEX_RUNS_HOOK-}" ]; then unset DOCEX_RUNS_HOOK; )"
    R"(else exec git docex pre-push --script "$0" -- "$@"; fi)"
    "\n";
// Where lefthook keeps the hook that it found, to put it back one day, after "pre-push".
constexpr const char* kSetAside = ".old";
// What our line follows where there was no hook.
constexpr std::string_view kEmptyScript = "#!/bin/sh\n# Written by docex.\n";

Status Rename(const std::string& from, const std::string& to) {
  if (!os::Rename(from, to)) return SystemError("rename", from);
  return {};
}

Status Remove(const std::string& path) {
  if (!os::RemoveFile(path)) return SystemError("remove", path);
  return {};
}

// The same for every wrapper in a folder, since hook managers rename those.
std::string DisplacedName(const std::string& hook) {
  return os::FolderOf(hook) + "pre-push.before-docex";
}

// A link may lead to one of the project's files, and an edit would turn on a hook that is off.
bool CanTakeOurLine(const std::string& hook) {
  const os::FileInfo info = os::LinkInfoOf(hook);
  return info.is_file() && info.names == 1 && IsExecutable(hook) &&
         os::May(os::Right::kRead, hook) && IsShellScript(ReadText(hook));
}

std::string WithOurLine(std::string script) {
  if (IsLfsHook(script)) return AsLfsFront(script) + std::string(kOurLine);
  if (script.starts_with("#!") && script.find('\n') == std::string::npos) script += '\n';
  return script.insert(script.starts_with("#!") ? script.find('\n') + 1 : 0, kOurLine);
}

std::string WithoutOurLine(std::string script) {
  const size_t at = script.find(kOurLine);
  if (at == std::string::npos) return script;
  return WithoutLfsPadding(script.erase(at, kOurLine.size()));
}

// git must never see a hook half written or not yet executable, so this is renamed into place.
Result<std::string> WriteDraft(const std::string& path, std::string_view text) {
  std::string draft = path + ".docex-draft";
  os::RemoveFile(draft);
  DOCEX_TRY(ReplaceFile(draft, AsBytes(text)));
  const std::string& like = CanTakeOurLine(path) ? path : draft;
  const os::FileInfo model = os::InfoOf(like);
  if (!model.exists()) return SystemError("read", like);
  const uint32_t runnable = like == path ? 0 : (model.mode & 0444) >> 2;
  if (!os::SetMode(draft, (model.mode & 0777) | runnable)) {
    return SystemError("make executable", draft);
  }
  return draft;
}

Status Wrap(const std::string& hook) {
  // First, so that a full disk cannot leave the place empty.
  DOCEX_ASSIGN(const std::string draft, WriteDraft(hook, kHookScript));
  // Whoever wrote over an earlier wrapper meant to replace what that ran, so it is set aside.
  const std::string displaced = DisplacedName(hook);
  std::string spare = displaced;
  for (int i = 1; Exists(spare); ++i) spare = fmt::format("{}.{}", displaced, i);
  if (spare != displaced) DOCEX_TRY(Rename(displaced, spare));
  DOCEX_TRY(Rename(hook, displaced));
  return Rename(draft, hook);
}

Status UnwrapFile(const std::string& hook) {
  if (ReadText(hook) != kHookScript) return {};
  const std::string displaced = DisplacedBy(hook);
  return displaced.empty() ? Remove(hook) : Rename(displaced, hook);
}

// Whether `script`, with our line in it, holds nothing that anybody else put there.
bool IsAllOurs(const Repository& repository, const std::string& script) {
  const std::string rest = WithoutOurLine(script);
  return rest != script && (rest == kEmptyScript || (IsLfsHook(rest) && !HasLfsRun(repository)));
}

// For a place that has no hook. It is ready for `git lfs install`, wherever that can be run.
Status WriteOwnScript(const Repository& repository, const std::string& hook) {
  const bool for_lfs = IsLfsOnPath() && !hook.ends_with(kLegacy);
  if (IsExecutable(hook) && HasLfsPadding(ReadText(hook)) == for_lfs) return {};
  const std::string lfs_hook = for_lfs ? AskLfsForItsHook(repository) : "";
  return WriteScript(hook, WithOurLine(IsLfsHook(lfs_hook) ? lfs_hook : std::string(kEmptyScript)));
}

Status JoinFile(const Repository& repository, const std::string& hook) {
  if (ReadText(hook) == kHookScript) {
    // docex 1.0 wrapped every hook.
    const std::string displaced = DisplacedBy(hook);
    if (IsExecutable(hook) && !displaced.empty() && !CanTakeOurLine(displaced)) return {};
    DOCEX_TRY(UnwrapFile(hook));
  }
  const std::string script = ReadText(hook);
  if (!Exists(hook) || IsAllOurs(repository, script)) return WriteOwnScript(repository, hook);
  if (RunsDocex(hook)) return {};
  return CanTakeOurLine(hook) ? WriteScript(hook, WithOurLine(WithoutOurLine(script))) : Wrap(hook);
}

Status LeaveFile(const Repository& repository, const std::string& hook) {
  DOCEX_TRY(UnwrapFile(hook));
  const std::string script = ReadText(hook);
  if (IsAllOurs(repository, script)) return Remove(hook);
  const std::string rest = WithoutOurLine(script);
  return rest != script && CanTakeOurLine(hook) ? WriteScript(hook, rest) : Status();
}

}  // namespace

Status JoinHook(const Repository& repository, const std::string& folder) {
  DOCEX_TRY(MakeDirectories(folder));
  const std::string hook = folder + "/pre-push";
  DOCEX_TRY(JoinFile(repository, hook));
  // While that name is taken, lefthook refuses to replace another tool's hook.
  if (!IsFromLefthook(ReadText(hook)) && IsAllOurs(repository, ReadText(hook + kSetAside))) {
    DOCEX_TRY(Remove(hook + kSetAside));
  }
  // The next `pre-commit install` writes its script afresh, but keeps this one.
  return IsFromPreCommit(ReadText(hook)) ? JoinFile(repository, hook + kLegacy) : Status();
}

Status LeaveHook(const Repository& repository, const std::string& folder) {
  for (const char* ending : {"", kLegacy, kSetAside}) {
    DOCEX_TRY(LeaveFile(repository, folder + "/pre-push" + ending));
  }
  return {};
}

Status Unwrap(const std::string& folder) {
  DOCEX_TRY(UnwrapFile(folder + "/pre-push"));
  return UnwrapFile(folder + "/pre-push" + kLegacy);
}

bool IsOnlyOurLine(const std::string& hook) {
  return WithoutOurLine(ReadText(hook)) == kEmptyScript;
}

bool RunsDocex(const std::string& hook) {
  const std::string script = ReadText(hook);
  // Someone may have put lines of their own before ours since.
  return IsExecutable(hook) &&
         (script == kHookScript || script == WithOurLine(WithoutOurLine(script)));
}

bool HasUsersCall(const std::string& hook) {
  return IsExecutable(hook) && Mentions(WithoutOurLine(ReadText(hook)), "docex pre-push");
}

std::string DisplacedBy(const std::string& hook) {
  std::string displaced = DisplacedName(hook);
  // pre-commit has moved the wrapper, and now runs it. It must not be run by it in turn.
  const bool circular = hook.ends_with(kLegacy) && IsFromPreCommit(ReadText(displaced));
  return Exists(displaced) && !circular ? displaced : "";
}

Status WriteScript(const std::string& path, std::string_view text) {
  if (IsExecutable(path) && ReadText(path) == text) return {};
  DOCEX_ASSIGN(const std::string draft, WriteDraft(path, text));
  return Rename(draft, path);
}

}  // namespace docex
