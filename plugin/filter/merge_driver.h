// The merge driver, which works on real content.
#pragma once

#include "plugin/filter/store/store.h"

namespace docex {

// As git names them to a merge driver. The first three are files that hold blobs.
struct MergeRequest {
  std::string ancestor;
  std::string ours;
  std::string theirs;
  std::string marker_size;
  std::string path;
};

// Leaves the result's blob in `ours`, and returns whether the merge was clean. A conflict in text
// has git's markers; after any other, `ours` is untouched. Two plain sides give a plain result.
Result<bool> Merge(Store& store, const MergeRequest& request);

}  // namespace docex
