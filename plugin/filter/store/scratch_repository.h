// A bare repository in a scratch folder, for a fetch that must not make the real one shallower or
// deeper. It has the real one's settings, so it reaches a remote with the same credentials.
#pragma once

#include "plugin/filter/store/scratch.h"

namespace docex {

class ScratchRepository {
 public:
  using Environment = decltype(Invocation::environment);

  static Result<ScratchRepository> Create(const Repository& repository);

  // What makes git work in it.
  const Environment& environment() const { return environment_; }
  // Lets it read the real repository's objects. A fetch then counts on their histories being whole.
  Status BorrowObjects() const;

 private:
  explicit ScratchRepository(Scratch folder);
  Status CopySettings(const Repository& repository) const;

  Scratch folder_;
  Environment environment_;
  std::string real_objects_;
};

}  // namespace docex
