// What `git pack-objects` will do in this repository: which blobs it sends as deltas, and how to
// make it leave a blob out.
#pragma once

#include <set>

#include "plugin/git/config.h"
#include "plugin/git/quick_history.h"

namespace docex::remote {

// Asks git only for what a question needs, since most transfers raise none.
class Packer {
 public:
  Packer() = default;
  explicit Packer(GitConfig config) : config_(std::move(config)) {}

  // Reads the settings, and the attributes of these blobs. The next two questions need it.
  void LookUp(const std::vector<ListedBlob>& blobs);
  bool TriesDeltas(const ListedBlob& blob) const;
  // Whether a thin pack would build `blob` on `previous`, which it replaced and the receiver has.
  bool FindsOldVersion(const ListedBlob& blob, const ObjectId& previous);

  bool MayUseBitmaps();

 private:
  const GitConfig& config();

  std::optional<GitConfig> config_;
  std::optional<bool> bitmaps_;
  uint64_t largest_delta_ = 0;
  std::set<std::string, std::less<>> paths_without_deltas_;
};

// Returns the lines that keep `blobs` out of a pack, and overrides, in the environment of
// `pack_objects`, the settings under which git would ignore them.
std::string LeaveOut(const ObjectList& blobs, Invocation& pack_objects);

}  // namespace docex::remote
