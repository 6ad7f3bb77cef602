// Gathers the facts for the rule of rule.h, from every version in the history of some tips.
#pragma once

#include "plugin/filter/store/needs.h"

namespace docex {

class Survey {
 public:
  // `git` must see the history of every commit that the survey is given. It may lack their blobs.
  Survey(VersionStore& store, Git git) : store_(store), git_(std::move(git)) {}

  // What the branch of bases must hold, for all that was added so far.
  NeededBlobs& needs() { return needs_; }
  // Blobs whose needs are unknown, since a later docex wrote them.
  const BlobPaths& newer() const { return newer_; }

  // Adds what the rule asks for `tips`. Without a default branch, that is all that they need.
  Status AddByRule(const ObjectIds& tips, const ObjectId& default_tip);
  // Adds all that they need. It is quicker if most of their history is that of the commit `main`.
  Status AddAll(const ObjectIds& tips, const ObjectId& main);
  // Adds what `tips` and the default branch need from `dropped`, a range that excludes that branch.
  // A range that includes nothing stands for unknown history, which may hold anything.
  Status AddDropped(const ObjectIds& tips, const ObjectId& default_tip, const Range& dropped);

 private:
  enum class Which { kLacking, kAll };
  Result<NeededBlobs> NeedsBehind(const ObjectId& commit, Which which);
  Result<ObjectIds> NotBehind(const ObjectId& commit, const NeededBlobs& lacking, ObjectIds blobs,
                              const ObjectId& later = {});
  Result<Census> Count(const Range& range);
  void Add(NeededBlobs needs, const ObjectIds& chosen);

  VersionStore& store_;
  Git git_;
  NeededBlobs needs_;
  BlobPaths newer_;
};

}  // namespace docex
