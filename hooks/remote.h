// One URL of a remote: its refs, and what its branch of bases holds.
//
// Each connection may cost the user a passphrase or a touch of a key. So the hook starts from what
// this clone and git's input say about the remote, and asks it only when that is not enough.
#pragma once

#include "hooks/push_command.h"
#include "plugin/filter/store/places.h"
#include "plugin/filter/store/scratch_repository.h"
#include "plugin/git/listing.h"

namespace docex {

class Remote {
 public:
  // `name` is a configured remote, or the URL again.
  Remote(Repository& repository, std::string name, std::string url);

  const std::string& name() const { return name_; }
  const std::string& url() const { return url_; }
  Repository& repository() const { return repository_; }

  // Call one of these first. The first opens no connection; the second asks for the refs.
  Status Assume(const std::vector<RefUpdate>& updates);
  Status Refresh();
  bool is_refreshed() const { return refreshed_; }
  // Whether even before Refresh we know where its branch of bases last was, or that it had none.
  bool is_tracked() const { return tracked_; }
  // Whether `git fetch` here brings all of its branches.
  bool TracksEveryBranch() const;

  // Downloads the history of its branches and tags, changing no ref of ours.
  Status FetchEverything(bool with_bases);
  // Downloads those of these tips that we lack, with their histories.
  Status Fetch(const ObjectIds& tips, const std::vector<std::string>& options = {});
  // Makes our own branch of bases equal to its one.
  Status CopyBranchHere();

  // The branch that its HEAD names. Empty if that is unknown.
  const std::string& default_ref() const { return default_ref_; }
  // Where one of its branches or tags is. Empty if that is unknown, or it has no such ref.
  ObjectId Find(const std::string& ref) const;
  // As Find if we have that object, or else where the ref was when we last fetched it.
  ObjectId FindLastKnown(const std::string& ref) const;
  // Its branches and tags, other than those that hold bases.
  const std::map<std::string, ObjectId>& refs() const { return refs_; }
  bool has_branch() const;
  // The tips of those refs, where we have them.
  const ObjectIds& tips() const { return tips_; }
  // Those, and where its branches were when we last fetched. It most likely has those histories.
  ObjectIds LikelyTips() const;

  // The tip of its branch of bases, and of the tag that stands in for that. Either may be empty.
  const ObjectId& branch() const { return branch_; }
  const ObjectId& first_bases() const { return first_bases_; }
  ObjectIds BaseTips() const;
  // Those of `blobs` that we can see in the history of BaseTips.
  Result<ObjectIds> Holding(const ObjectIds& blobs) const;
  // Whether this clone has all of that history, so that Holding misses nothing.
  bool SeesAllBases() const;
  // Whether the branch of bases or the trunk, as we last fetched them, has lost commits since
  // NoteTips. Whoever did that may have had no hook, or release 1's.
  Result<bool> HasLostBases() const;
  // Forgets the trunk if this push rewrites it, since the hook has then seen to the bases.
  void NoteTips(bool rewrites_trunk) const;
  // What BaseTips claim to hold. If we lack them, it downloads those commits, and no base.
  Result<ObjectIds> Listed();

  // For writing the branch of bases; see publish/base_push.h.

  // git, with the remote `kAlias` for this URL. It works where BaseTips are: call Listed first.
  static constexpr const char* kAlias = "docex-remote";
  Git GitAtBases(const std::vector<std::string>& options = {},
                 const ScratchRepository::Environment& more = {}) const;
  // Notes that a push has moved `ref`, the branch or the tag, to `tip`, which may be empty.
  void Moved(const std::string& ref, const ObjectId& tip);

 private:
  Git GitFor(const std::vector<std::string>& options = {},
             const ScratchRepository::Environment& more = {}) const;
  void Forget();
  Status ReadTrackingRefs();
  Status NoteRef(const std::string& ref, const ObjectId& id);
  bool Has(const ObjectId& id) const;
  Status FetchBaseTips();
  void RememberDefaultBranch();
  std::string TrackingRef(const std::string& branch) const;

  Repository& repository_;
  std::string name_;
  std::string url_;
  bool refreshed_ = false;
  bool tracked_ = false;
  ObjectId fetched_trunk_;  // Empty unless the remote-tracking branches can be believed.
  std::string default_ref_;
  std::map<std::string, ObjectId> refs_;
  std::map<std::string, ObjectId> last_fetched_;  // By the remote's name for each branch.
  ObjectIds tips_;
  ObjectId branch_;
  ObjectId first_bases_;
  // Has BaseTips without their history, if we lack them. That would break our own repository.
  std::optional<ScratchRepository> scratch_;
};

// Fails with "cannot <action>" and what git said, unless git exited with 0.
Status Succeeded(const Result<Completed>& completed, std::string_view action);

}  // namespace docex
