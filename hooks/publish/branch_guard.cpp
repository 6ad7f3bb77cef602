#include "hooks/publish/branch_guard.h"

#include <fmt/core.h>

#include <algorithm>

namespace docex {
namespace {

// The refusal for a push whose own copy of the branch is absent or out of date. git has settled
// what to push before the hook runs, so all we can do is mend that copy for the next run.
Error MendCopyAndRefuse(Remote& remote, const PushOptions& options, std::string_view harm) {
  const std::string refusal =
      fmt::format("this push would {} branch {} of '{}', which stored files need", harm,
                  kBaseBranch, remote.name());
  if (options.dry_run) return {Fault::kRefused, refusal};
  const Status copied = remote.CopyBranchHere();
  return {Fault::kRefused,
          fmt::format("{}\n  {}", refusal,
                      copied.ok()
                          ? "A local branch of that name now matches it: run the same push again."
                          : copied.error().message)};
}

}  // namespace

Result<bool> MayBeMirror(const Remote& remote, const std::vector<RefUpdate>& updates) {
  DOCEX_ASSIGN(const std::string ours,
               remote.repository().git().Run({"for-each-ref", "--format=%(objectname)%09%(refname)",
                                              "refs/heads", "refs/remotes", "refs/tags"}));
  DOCEX_ASSIGN(const std::string theirs, remote.ListRefs());
  const std::vector<std::string_view> lines = Split(theirs, '\n');
  const std::set<std::string_view> same(lines.begin(), lines.end());
  std::set<std::string_view> pushed;
  for (const RefUpdate& update : updates) pushed.insert(update.remote_ref);
  return std::ranges::all_of(Split(ours, '\n'), [&](std::string_view line) {
    return same.contains(line) || pushed.contains(line.substr(line.find('\t') + 1));
  });
}

bool MayMoveBases(const std::vector<RefUpdate>& updates, const PushOptions& options) {
  // git does not list the deletions of a mirror push.
  return options.mirror || FindUpdate(updates, kBaseBranchRef) != nullptr ||
         FindUpdate(updates, kFirstBasesRef) != nullptr;
}

Result<bool> MovesFirstBases(Repository& repository, const std::vector<RefUpdate>& updates,
                             const PushOptions& options) {
  if (FindUpdate(updates, kFirstBasesRef) != nullptr) return true;
  DOCEX_ASSIGN(const ObjectId copy, repository.objects().ReadRef(kFirstBasesRef));
  return options.mirror && copy.empty();
}

Status GuardBaseBranch(Remote& remote, const std::vector<RefUpdate>& updates,
                       const PushOptions& options) {
  if (remote.branch().empty()) return {};
  Repository& repository = remote.repository();
  const RefUpdate* update = FindUpdate(updates, kBaseBranchRef);
  if (update == nullptr) {
    DOCEX_ASSIGN(const ObjectId copy, repository.objects().ReadRef(kBaseBranchRef));
    if (options.mirror && copy.empty()) return MendCopyAndRefuse(remote, options, "delete");
    return {};
  }
  if (update->local_id.empty()) {
    if (options.mirror || options.prune) return MendCopyAndRefuse(remote, options, "delete");
    return Error{Fault::kRefused,
                 fmt::format("refusing to delete branch {} of '{}': stored files need it. To drop "
                             "the bases that nothing needs, run `git docex push --rebuild`",
                             kBaseBranch, remote.name())};
  }
  DOCEX_ASSIGN(const bool forward, IsAncestor(repository.git(), remote.branch(), update->local_id));
  return forward ? Status() : MendCopyAndRefuse(remote, options, "rewind");
}

Result<ObjectIds> CarriedBases(const Remote& remote, const std::vector<RefUpdate>& updates,
                               const ObjectIds& blobs) {
  Range carried;
  for (const RefUpdate& update : updates) {
    if (HoldsBases(update.remote_ref) && !update.local_id.empty()) {
      carried.include.insert(update.local_id);
    }
  }
  DOCEX_ASSIGN(const BlobPaths found, FindInHistory(remote.repository().git(), carried, blobs));
  return IdsOf(found);
}

Status FollowBaseBranch(Remote& remote, const std::vector<RefUpdate>& updates,
                        const PushOptions& options) {
  if (FindUpdate(updates, kBaseBranchRef) != nullptr) {
    return MendCopyAndRefuse(remote, options, "rewind");
  }
  DOCEX_ASSIGN(const ObjectId copy, remote.repository().objects().ReadRef(kBaseBranchRef));
  // This only spares the next mirror push a refusal.
  if (options.mirror || !copy.empty()) static_cast<void>(remote.CopyBranchHere());
  return {};
}

}  // namespace docex
