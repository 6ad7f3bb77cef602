// Git LFS finds its server from the remote's URL, and cannot read one that names a remote helper.
// Its own error, "missing protocol", does not say what to do, so we do.
#pragma once

#include "plugin/remote/route.h"

namespace docex::remote {

class LfsAdvice {
 public:
  LfsAdvice(std::string remote, const GitConfig& config);

  // Gives the advice if the repository uses Git LFS. The agent needs docex at the far end.
  void GiveIfInUse(bool far_end_has_docex) const;
  // For a new clone, whose checkout of `commit` is still to come. Call once the pack is passed on.
  void GiveIfCommitUses(const std::string& commit) const;

 private:
  void Give(bool far_end_has_docex) const;

  std::string remote_;
  bool may_apply_;  // Git LFS is installed, and nothing tells it where this remote's objects are.
};

}  // namespace docex::remote
