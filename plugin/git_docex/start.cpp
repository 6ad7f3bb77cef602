#include "plugin/git_docex/start.h"

#include <fmt/core.h>

#include "hooks/install/installation.h"
#include "plugin/cli/program.h"
#include "plugin/os/file.h"

namespace docex {
namespace {

// A command that ran out of room has given back a little by the time that it has failed.
constexpr uint64_t kLeastRoom = 1 << 20;

// Says that the setting is ours to undo.
constexpr const char* kSetUseSparse = "docex.setusesparse";

bool IsDiskFull(const std::string& directory) {
  const std::optional<os::Space> space = os::SpaceIn(directory);
  return space && space->available < kLeastRoom;
}

}  // namespace

std::function<Status()> WithStore(std::function<Status(VersionStore&)> body) {
  return [body = std::move(body)]() -> Status {
    DOCEX_ASSIGN(const std::unique_ptr<VersionStore> store, VersionStore::Open());
    Status done = body(*store);
    if (done.ok() || done.error().fault != Fault::kIo || done.error().message.empty()) return done;
    // git does not always name this cause.
    const std::string& directory = store->repository().common_dir();
    if (!IsDiskFull(directory)) return done;
    return Error{Fault::kIo, fmt::format("{}\n  There is little or no space left for '{}'.",
                                         done.error().message, directory)};
  };
}

bool IsFilterInstalled(const Repository& repository) {
  return !repository.Config(kFilterKey).value_or("").empty();
}

Status RequireFilter(const Repository& repository) {
  if (IsFilterInstalled(repository)) return {};
  return Error{Fault::kRefused, "the filter is not installed; run `git docex install`"};
}

void EnsureHook(const Repository& repository) {
  const Status installed = InstallHook(repository);
  if (!installed.ok()) Tell("warning: " + installed.error().message);
}

void AskForThoroughPushes(const Repository& repository) {
  if (repository.Config("pack.usesparse")) return;
  // A failure costs only bytes.
  if (!repository.git().Run({"config", "--local", "pack.useSparse", "false"}).ok()) return;
  static_cast<void>(repository.git().Run({"config", "--local", kSetUseSparse, "true"}));
}

Status UndoThoroughPushes(const Repository& repository) {
  if (!repository.Config(kSetUseSparse)) return {};
  DOCEX_TRY(repository.git().Try({"config", "--local", "--unset", "pack.useSparse", "false"}));
  DOCEX_TRY(repository.git().Try({"config", "--local", "--unset", kSetUseSparse}));
  return {};
}

Status RequireWorkTree(const Repository& repository) {
  if (repository.work_tree().empty()) return Error{Fault::kRefused, "run this in a work tree"};
  return {};
}

}  // namespace docex
