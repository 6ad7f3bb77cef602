// The versions that this process rebuilt last, in memory and still unpacked. Copies of one document
// share most of their chains, and this lets a checkout decode each base about once.
#pragma once

#include <list>
#include <mutex>

#include "plugin/filter/store/rebuilder.h"

namespace docex {

// Any thread may use it.
class RecentVersions {
 public:
  // One that stands at the version `blob`, and can go on from there.
  std::optional<Rebuilder> Find(const ObjectId& blob);
  // Makes room by dropping what was used longest ago.
  void Add(const ObjectId& blob, const Rebuilder& rebuilder);

 private:
  std::mutex mutex_;
  std::list<std::pair<ObjectId, Rebuilder>> newest_first_;
};

}  // namespace docex
