// Copies commits with other trees, and keeps their authors, dates, messages and merges. It changes
// no ref: ref_moves.h does that, once all is written.
#pragma once

#include "plugin/git/listing.h"
#include "plugin/git/object_editor.h"
#include "plugin/git/repository.h"

namespace docex {

struct OldCommit {
  ObjectId id;
  ObjectId tree;
  ObjectList parents;
};

Result<OldCommit> ReadCommit(ObjectEditor& editor, const ObjectId& id);

class Rewriter {
 public:
  // A signature does not survive a change of what it signs. With `sign`, each copy of a commit is
  // signed anew, and the user becomes its committer.
  Rewriter(Repository& repository, bool sign);

  ObjectEditor& editor() { return editor_; }

  // Asks for each commit's new tree, parents first. A commit whose tree and parents stay as they
  // are is not copied.
  using NewTree = std::function<Result<ObjectId>(const OldCommit&)>;
  Status Rewrite(const Range& range, const NewTree& new_tree, const Progress& progress = {});
  // What takes the place of a commit, or of an annotated tag that leads to one. That may be `id`.
  Result<ObjectId> Translate(const ObjectId& id);
  // Makes git see all that was written.
  Status Finish() { return editor_.Flush(); }

  // The commits and tags that were copied, and their copies.
  const std::map<ObjectId, ObjectId>& copies() const { return copies_; }
  // Those of them whose signatures were dropped.
  const ObjectList& unsigned_now() const { return unsigned_now_; }

 private:
  Status Copy(const ObjectId& id, const NewTree& new_tree);
  ObjectId CopyOf(const ObjectId& id) const;

  Repository& repository_;
  bool sign_;
  ObjectEditor editor_;
  std::map<ObjectId, ObjectId> copies_;
  ObjectList unsigned_now_;
};

// A new commit by the user, signed if all theirs are. It changes no ref.
Result<ObjectId> CommitTree(const Repository& repository, const ObjectId& tree,
                            const ObjectId& parent, std::string_view message);

}  // namespace docex
