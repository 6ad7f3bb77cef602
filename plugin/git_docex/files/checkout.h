// Puts real files in place of the stored blobs that a checkout without the filter has left. Git
// would hold each whole file in memory, so we write the files ourselves.
#pragma once

#include "plugin/filter/store/version_store.h"

namespace docex {

// Counts the files that are restored, and names those that cannot be.
class Restoration {
 public:
  // Replaces the file `name` of `folder` with what `make` makes of it, unless it changes meanwhile.
  void Replace(const std::string& folder, const std::string& name,
               const std::function<Result<Input>(ByteView)>& make);
  // Prints the count. Fails, with `remedy`, if a file was left.
  Status Finish(std::string_view remedy) const;

 private:
  size_t restored_ = 0;
  size_t failed_ = 0;
};

// The file that a stored blob stands for.
Result<Input> RebuildBlob(VersionStore& store, ByteView blob);
// Runs in our own folder, and reads pathspecs as `git --literal-pathspecs` and the like have asked.
Git GitForUsersPathspecs();

// Restores all that it can in the work tree, and fails if that is not all.
Status RestoreWorkTree(VersionStore& store);

// The same for the current folder, which is no work tree, such as a host's ZIP that was unpacked.
// Bases and parts can come only from its other files.
Status RestoreUnpackedArchive(const std::vector<std::string>& pathspecs);

}  // namespace docex
