// Makes the new tree of each commit, from the converted blobs and the planned .gitattributes. It
// looks only into the folders that differ from those it has seen.
#pragma once

#include "plugin/git_docex/migrate/inventory.h"

namespace docex::migrate {

class TreeConverter {
 public:
  // `plan` has the new files for each of the inventory's sets.
  TreeConverter(TreeReader& trees, const Inventory& inventory, std::vector<AttributeIds> plan,
                bool drop_sealed_parts);

  Result<ObjectId> Convert(const Inventory::Commit& commit);

 private:
  // Empty for a folder of which nothing is left.
  Result<ObjectId> ConvertFolder(const std::string& path, const ObjectId& tree, size_t set);
  Status PutAttributes(const std::string& path, size_t set, Folder& folder) const;

  TreeReader& trees_;
  std::vector<AttributeIds> plan_;
  bool drop_sealed_parts_;
  std::unordered_map<std::string_view, const PathHistory*> chosen_;
  // By the set and the path, and then by the old tree.
  std::map<std::pair<size_t, std::string>, std::unordered_map<ObjectId, ObjectId>> done_;
};

}  // namespace docex::migrate
