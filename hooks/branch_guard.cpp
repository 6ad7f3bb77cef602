#include "hooks/branch_guard.h"

#include <fmt/core.h>

#include <algorithm>

namespace docex {

Result<ObjectId> GuardBaseBranch(Repository& repository, Remote& remote,
                                 const std::vector<RefUpdate>& updates,
                                 const PushOptions& options) {
  const auto update = std::ranges::find(updates, kBaseBranchRef, &RefUpdate::remote_ref);
  ObjectId carried = update != updates.end() ? update->local_id : "";
  if (remote.branch().empty()) return carried;
  if (update == updates.end()) {
    // git does not list the deletions of a mirror push.
    DOCEX_ASSIGN(const ObjectId copy, repository.objects().ReadRef(kBaseBranchRef));
    if (options.mirror && copy.empty()) return MendCopyAndRefuse(remote, options, "delete");
    return carried;
  }
  if (carried.empty()) {
    if (options.mirror || options.prune) return MendCopyAndRefuse(remote, options, "delete");
    return Error{Fault::kIo,
                 fmt::format("refusing to delete branch {} of '{}': stored files need it. To drop "
                             "the bases that nothing needs, run `git docex push --rebuild`",
                             kBaseBranch, remote.name())};
  }
  DOCEX_ASSIGN(const Completed forward,
               repository.git().Try({"merge-base", "--is-ancestor", remote.branch(), carried}));
  if (forward.exit_code != 0) return MendCopyAndRefuse(remote, options, "rewind");
  return carried;
}

Error MendCopyAndRefuse(Remote& remote, const PushOptions& options, std::string_view harm) {
  const std::string refusal =
      fmt::format("this push would {} branch {} of '{}', which stored files need", harm,
                  kBaseBranch, remote.name());
  if (options.dry_run) return {Fault::kIo, refusal};
  const Status copied = remote.CopyBranchHere();
  return {Fault::kIo,
          fmt::format("{}\n  {}", refusal,
                      copied.ok()
                          ? "A local branch of that name now matches it: run the same push again."
                          : copied.error().message)};
}

}  // namespace docex
