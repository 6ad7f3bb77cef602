// The rule by which a push is safe:
//
//   A base or a part goes on the remote's branch of bases, unless it is both in the pushed ref's
//   own history and in that of the remote's default branch.
//
// The first half makes each ref whole by itself, so it does not matter which other refs the host
// accepts, copies or deletes. The second half keeps a branch whole when the host squashes it.
#pragma once

#include "plugin/filter/store/needs.h"

namespace docex {

// All that the rule goes by. It may leave out old history that the tips and the default branch have
// in common: a blob that is found there needs no place, whatever the answer says.
struct PushFacts {
  ObjectIds tips;
  std::vector<CommitChanges> commits;  // Their history, parents first.
  NeedsByVersion needs;                // Of the versions in those commits.
  ObjectIds inherited;                 // What the history that is left out needs, and lacks.
  // The needs that a squash does not lose: those in the default branch's history, and sealed parts.
  ObjectIds lasting;
};

// The needs that go on the branch of bases.
ObjectIds ApplyRule(const PushFacts& facts);

}  // namespace docex
