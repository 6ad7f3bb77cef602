// One URL of a remote: its refs, and what its branch of bases holds. It knows only what the remote
// has said since Refresh.
#pragma once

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

  // Asks for the refs. Call it first.
  Status Refresh();
  // What it says to that question, as `git ls-remote --symref` prints it.
  Result<std::string> ListRefs() const;

  // Downloads those of these tips that we lack, with their histories, changing no ref of ours.
  Status Fetch(const ObjectIds& tips, const std::vector<std::string>& options = {});
  // Downloads their commits and trees aside, and no blobs if the server can leave those out. It
  // reaches past the edge of a shallow clone, and leaves the clone as it is.
  Status FetchOutline(const ObjectIds& tips);
  bool has_outline() const { return outline_.has_value(); }
  // git, seeing that outline as well as our own objects.
  Git History() const;
  // Makes our own branch of bases equal to its one.
  Status CopyBranchHere();

  // Its default branch, which its HEAD names. A server may tell the tip only, or neither.
  const std::string& default_ref() const { return default_ref_; }
  const ObjectId& default_tip() const { return default_tip_; }
  // Until the next Refresh, takes another of its branches for the default.
  void StandIn(const std::string& ref) { default_tip_ = Find(default_ref_ = ref); }
  // Where one of its branches or tags is. Empty if it has no such ref.
  ObjectId Find(const std::string& ref) const;
  // Its branches and tags, other than those that hold bases.
  const std::map<std::string, ObjectId>& refs() const { return refs_; }
  bool has_branch() const;
  // The tips of those refs and of its HEAD: all of them, and those that History sees.
  ObjectIds AllTips() const;
  const ObjectIds& tips() const { return tips_; }
  // With what this clone last fetched, if it has moved on since. Never a reason to leave a base
  // out.
  ObjectIds LikelyTips() const;

  // The tip of its branch of bases, and of the tag that stands in for that. Either may be empty.
  const ObjectId& branch() const { return branch_; }
  const ObjectId& first_bases() const { return first_bases_; }
  ObjectIds BaseTips() const { return Existing({branch_, first_bases_}); }
  // Those of `blobs` that we can see in the history of BaseTips.
  Result<ObjectIds> Holding(const ObjectIds& blobs) const;
  // Whether this clone has all of that history, so that Holding misses nothing.
  bool SeesAllBases() const;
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
  bool Has(const ObjectId& id) const;
  Status FetchBaseTips();

  Repository& repository_;
  std::string name_;
  std::string url_;
  std::string default_ref_;
  ObjectId default_tip_;
  std::map<std::string, ObjectId> refs_;
  ObjectIds tips_;
  ObjectId branch_;
  ObjectId first_bases_;
  // Has BaseTips without their history, if we lack them. That would break our own repository.
  std::optional<ScratchRepository> scratch_;
  std::optional<ScratchRepository> outline_;
};

// Fails with "cannot <action>" and what git said, unless git exited with 0.
Status Succeeded(const Result<Completed>& completed, std::string_view action);

}  // namespace docex
