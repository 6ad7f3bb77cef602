// The merge driver, which lets git work on a file's content and not on its stored blob.
#pragma once

#include "docex/bytes.h"
#include "docex/digest.h"
#include "plugin/filter/store/version_store.h"

namespace docex {

// What conflict markers call the three versions.
struct MergeLabels {
  std::string ancestor;
  std::string ours;
  std::string theirs;
};

// As git names them to a merge driver. The first three are files that hold blobs.
struct MergeRequest {
  std::string ancestor;
  std::string ours;
  std::string theirs;
  std::string marker_size;
  std::string path;
  std::optional<MergeLabels> labels;  // git tells them from version 2.44 on.
};

// A branch from before a path moved to docex has Git LFS pointers there.
struct PointerReader {
  // That of the file which `blob` points to. Nothing if it is no pointer.
  std::function<std::optional<Digest>(ByteView blob)> digest;
  std::function<Result<Input>(ByteView blob)> fetch;
};

// Leaves the result's blob in `ours`, and returns whether the merge was clean. A conflict in text
// has git's markers. Two plain sides give a plain result.
Result<bool> Merge(VersionStore& store, const MergeRequest& request, const PointerReader& pointers);

}  // namespace docex
