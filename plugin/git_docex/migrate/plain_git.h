// What a version would take in plain git, by having git pack it.
#pragma once

#include "plugin/filter/store/scratch.h"

namespace docex::migrate {

class PlainGit {
 public:
  static Result<PlainGit> Create(const Repository& repository);

  // The bytes that `file` adds to a pack that has `neighbour`, which may be empty.
  Result<uint64_t> Measure(ByteView file, ByteView neighbour) const;

 private:
  PlainGit(Scratch scratch, Git git) : scratch_(std::move(scratch)), git_(std::move(git)) {}

  Scratch scratch_;
  Git git_;
};

}  // namespace docex::migrate
