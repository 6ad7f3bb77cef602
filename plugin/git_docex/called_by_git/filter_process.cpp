
#include "hooks/install/installation.h"
#include "plugin/cli/program.h"
#include "plugin/filter/protocol.h"
#include "plugin/filter/store/keep.h"
#include "plugin/filter/store/local_needs.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/lfs_pointers.h"
#include "plugin/git_docex/lockable_files.h"
#include "plugin/git_docex/start.h"

namespace docex {
namespace {

// A failure here must not stop a checkout.
void PrepareRepository(VersionStore& store) {
  Repository& repository = store.repository();
  if (repository.work_tree().empty() || !MakeDirectories(StateDirectory(repository)).ok()) return;
  EnsureHook(repository);
  for (const Status& done : {KeepFetched(repository), KeepLocalNeeds(store)}) {
    if (!done.ok()) Tell("warning: " + done.error().message);
  }
}

Status RunFilterProcess(VersionStore& store) {
  const FolderLock lock = ShareKeepLock(store.repository());
  if (!store.is_read_only()) PrepareRepository(store);
  StreamReader in(kStandardInput, "git");
  StreamWriter out(kStandardOutput, "git");
  std::set<std::string> pointers;
  bool checks_out = false;
  const CheckoutWatcher watcher = [&](const std::string& path, ByteView file) {
    // In time for the hook that git runs after this very checkout.
    if (!std::exchange(checks_out, true) && !store.is_read_only())
      EnsureLfsHooks(store.repository());
    if (IsLfsPointer(file)) pointers.insert(path);
  };
  DOCEX_ASSIGN(const FilterOutcome outcome, ServeFilter(store, in, out, watcher));
  WarnOfLfsPointers(pointers);
  if (outcome.stored && !store.is_read_only()) AskForThoroughPushes(store.repository());
  // A checkout needs no hook, so only whoever is about to commit hears that there is none.
  if (outcome.stored_with_needs) {
    if (const Result<std::string> hook = FindHook(store.repository()); !hook.ok()) {
      Tell("warning: " + hook.error().message);
    }
  }
  return {};
}

}  // namespace

Command FilterProcessCommand() {
  return {.name = "filter-process",
          .summary = "Clean and smudge files for git",
          .run = WithStore(RunFilterProcess),
          .hidden = true};
}

}  // namespace docex
