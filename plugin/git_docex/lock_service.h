// A remote's lock service, as git-lfs reaches it.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// The owner of each lock, by path.
using LockOwners = std::map<std::string, std::string>;

class LockService {
 public:
  // `remote` and `url` are as git gives them to the pre-push hook.
  LockService(const Repository& repository, std::string remote, std::string url)
      : repository_(repository), remote_(std::move(remote)), url_(std::move(url)) {}

  // What `lfs.locksverify` or `lfs.<url>.locksverify` says for it, if anything.
  std::optional<bool> MustVerify() const;
  // The locks that are not ours, for a push to `ref`.
  Result<LockOwners> OthersLocks(const std::string& ref) const;

 private:
  std::string Endpoint() const;

  const Repository& repository_;
  std::string remote_;
  std::string url_;
};

}  // namespace docex
