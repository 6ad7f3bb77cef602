// Chooses the bases of an import, each from the version's own history alone. If a blob arrives in
// several commits, its base is in the history of every one. So no branch needs another's files, and
// a file that is purged from a history leaves nothing behind.
#pragma once

#include "plugin/filter/base_choice.h"
#include "plugin/git_docex/migrate/inventory.h"

namespace docex::migrate {

class BaseFinder {
 public:
  BaseFinder(VersionStore& store, const Inventory& inventory)
      : store_(store), inventory_(inventory) {}

  // What a parent has at this path, or a look-alike from an ancestor, as after a rename.
  Match Choose(const Version& version, const StoredHeader& wanted);
  // Says that `stored` has taken the place of `old`.
  void Add(const ObjectId& old, const ObjectId& stored, const Sketch& sketch);

 private:
  ObjectId InPlaceOf(const Version::Previous& previous, const Version& version);
  bool MayServe(const ObjectId& old, const Version& version, bool is_previous = false);
  bool IsAncestor(size_t older, size_t newer);

  VersionStore& store_;
  const Inventory& inventory_;
  std::unordered_map<ObjectId, ObjectId> new_blobs_;  // By the old one.
  std::unordered_map<ObjectId, ObjectId> old_blobs_;  // By the new one.
  std::unordered_map<uint32_t, ObjectList> by_sketch_;
  std::map<std::pair<size_t, size_t>, bool> is_ancestor_;
};

}  // namespace docex::migrate
