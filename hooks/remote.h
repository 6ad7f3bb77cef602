// One URL of a remote: what it really holds, and its branch of bases.
#pragma once

#include "plugin/filter/store/places.h"
#include "plugin/filter/store/scratch.h"
#include "plugin/git/listing.h"

namespace docex {

class Remote {
 public:
  // `name` is a configured remote, or the URL again.
  Remote(Repository& repository, std::string name, std::string url);

  const std::string& name() const { return name_; }
  const std::string& url() const { return url_; }

  // Asks for its refs and its list of bases, without downloading any base. Call it first.
  Status Refresh();
  // Downloads the history of its branches and tags, changing no ref of ours.
  Status FetchEverything(bool with_bases);
  // Makes our own branch of bases equal to its one.
  Status CopyBranchHere();

  // Whether it has no branch and no tag.
  bool is_empty() const { return branch_.empty() && tips_.empty() && unknown_tips_.empty(); }
  // The tip of its branch of bases; empty if it has none.
  const ObjectId& branch() const { return branch_; }
  // What that branch holds.
  const ObjectIds& bases() const { return bases_; }
  // The tips of its other refs, where we have them.
  const ObjectIds& tips() const { return tips_; }
  // Where its other refs were when we last fetched. It most likely still has those histories.
  const ObjectIds& former_tips() const { return former_tips_; }

  enum class Write { kAdd, kReplace };
  // Puts `blobs` on the branch. Those in `likely_there` are not sent; the remote's own checks
  // refuse the push if it lacks one. Fails if the branch has moved since Refresh.
  Status PushBases(const ObjectIds& blobs, const BlobPaths& likely_there, Write write);

 private:
  using Environment = decltype(Invocation::environment);

  Git GitFor(const std::vector<std::string>& options = {}, const Environment& more = {}) const;
  Status NoteRef(const ObjectId& id, const std::string& ref);
  Status ReadBranch();
  Status FetchBranchTip();
  Result<Environment> GraftsFor(const ObjectId& payload, const ObjectId& stand_in,
                                const Scratch& scratch) const;
  std::string TrackingRef(const std::string& branch) const;
  void Track(const ObjectId& tip);

  Repository& repository_;
  std::string name_;
  std::string url_;
  ObjectId branch_;
  ObjectIds bases_;
  ObjectIds tips_;
  ObjectIds former_tips_;
  ObjectIds unknown_tips_;
  // Holds the branch's tip without its history, if we lack it. That would break our own repository.
  std::optional<Scratch> annex_;
};

}  // namespace docex
