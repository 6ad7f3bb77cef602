// Notes of what a commit's history needs, so that a push reads only the commits since the last one.
// The answer follows from the commit's id alone. So no note can go stale, and losing one costs
// time.
#pragma once

#include "plugin/filter/store/needs.h"

namespace docex {

class HistoryNotes {
 public:
  // Notes that answer different questions have different names.
  HistoryNotes(const Repository& repository, const std::string& name);

  struct Note {
    ObjectId commit;
    NeededBlobs needs;
  };
  // That of `commit`, or else of the newest commit behind it that has one. Empty if none has.
  Result<Note> FindNearest(const ObjectId& commit) const;
  void Write(const Note& note) const;

 private:
  std::optional<NeededBlobs> Read(const ObjectId& commit) const;

  const Repository& repository_;
  std::string name_;
  std::string folder_;
};

}  // namespace docex
