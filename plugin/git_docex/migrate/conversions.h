// What import and export do with each version. Every new blob is read back and compared with the
// original before it is used.
#pragma once

#include "plugin/git_docex/migrate/selection.h"

namespace docex::migrate {

struct Tally {
  size_t versions = 0;
  uint64_t file_bytes = 0;
  uint64_t new_bytes = 0;  // As they are stored now.
};

class Conversion {
 public:
  virtual ~Conversion() = default;

  // Fetches all that converting `range` needs, so that it fails early if it must.
  virtual Status Prepare(const Range& range) = 0;
  // The new tree of a commit. Its parents' come first.
  virtual Result<ObjectId> Convert(const OldCommit& commit) = 0;

  // The bases and parts that the new trees need. The caller keeps them from `git gc`.
  const ObjectIds& needs() const { return needs_; }
  const Tally& tally() const { return tally_; }

 protected:
  ObjectIds needs_;
  Tally tally_;
};

// To stored versions, from plain files and from Git LFS. Unless `choice` names files, it takes
// those that Git LFS or docex tracks.
std::unique_ptr<Conversion> MakeImport(VersionStore& store, ObjectEditor& editor,
                                       FileChoice choice);
// From stored versions, to plain files or to Git LFS.
std::unique_ptr<Conversion> MakeExport(VersionStore& store, ObjectEditor& editor,
                                       const FileChoice& choice, bool to_lfs);

}  // namespace docex::migrate
