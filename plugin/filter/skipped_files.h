// GIT_DOCEX_SKIP_SMUDGE=1 makes a checkout leave stored blobs in the work tree, and fetch no bases.
//
// Such a file must never be stored again as if it were a user's content. Mostly the index shows
// what it is, but not after `git stash pop`, `git restore --source` or `git reset`. So we keep a
// list of the blobs that we have left at each path.
#pragma once

#include <set>

#include "plugin/git/repository.h"

namespace docex {

inline constexpr const char* kSkipSmudge = "GIT_DOCEX_SKIP_SMUDGE";

bool IsSmudgeSkipped();

class SkippedFiles {
 public:
  explicit SkippedFiles(const Repository& repository);

  Status Add(const std::string& path, ByteView blob);
  // Whether `file`, the content at `path`, is a blob that we left there.
  bool Contains(const std::string& path, ByteView file);

 private:
  std::set<std::string>& Keys();

  std::string list_;
  std::optional<std::set<std::string>> keys_;
};

}  // namespace docex
