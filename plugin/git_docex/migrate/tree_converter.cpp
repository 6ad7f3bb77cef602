#include "plugin/git_docex/migrate/tree_converter.h"

namespace docex::migrate {

TreeConverter::TreeConverter(TreeReader& trees, const Inventory& inventory,
                             std::vector<AttributeIds> plan, bool drop_sealed_parts)
    : trees_(trees), plan_(std::move(plan)), drop_sealed_parts_(drop_sealed_parts) {
  for (const auto& [path, history] : inventory.paths) {
    if (history.chosen) chosen_[path] = &history;
  }
}

Result<ObjectId> TreeConverter::Convert(const Inventory::Commit& commit) {
  DOCEX_ASSIGN(ObjectId tree, ConvertFolder("", commit.tree, commit.set));
  return tree.empty() ? trees_.editor().WriteFolder({}) : tree;
}

Result<ObjectId> TreeConverter::ConvertFolder(const std::string& path, const ObjectId& tree,
                                              size_t set) {
  std::unordered_map<ObjectId, ObjectId>& done = done_[{set, path}];
  if (const auto known = done.find(tree); known != done.end()) return known->second;
  DOCEX_ASSIGN(const std::shared_ptr<const Folder> before, trees_.Read(tree));
  Folder changes;
  std::string inner = path;
  for (const auto& [name, item] : *before) {
    inner.replace(path.size(), std::string::npos, name);
    if (item.is_folder()) {
      DOCEX_ASSIGN(ObjectId id, ConvertFolder(inner + "/", item.id, set));
      if (id != item.id) changes[name] = {item.mode, std::move(id)};
    } else if (item.is_file() && IsSealedEntry(inner, item.id)) {
      if (drop_sealed_parts_) changes[name] = {};
    } else if (const auto found = chosen_.find(inner); item.is_file() && found != chosen_.end()) {
      const PathHistory& history = *found->second;
      changes[name] = {item.mode,
                       history.versions.at({item.id, history.AttributesIn(set)}).converted};
    }
  }
  if (changes.empty() && !before->contains(kAttributesName) && !plan_[set].contains(path)) {
    return done[tree] = tree;
  }
  Folder folder = *before;
  for (auto& [name, item] : changes) folder[name] = std::move(item);
  DOCEX_TRY(PutAttributes(path, set, folder));
  std::erase_if(folder, [](const auto& named) { return named.second.id.empty(); });
  if (folder == *before) return done[tree] = tree;
  DOCEX_ASSIGN(ObjectId id, folder.empty() ? ObjectId() : trees_.editor().WriteFolder(folder));
  return done[tree] = std::move(id);
}

Status TreeConverter::PutAttributes(const std::string& path, size_t set, Folder& folder) const {
  const auto planned = plan_[set].find(path);
  const bool is_planned = planned != plan_[set].end();
  TreeItem& item = folder.try_emplace(kAttributesName, TreeItem{TreeItem::kFile}).first->second;
  if (item.is_file()) item.id = is_planned ? planned->second : ObjectId();
  if (item.is_file() || !is_planned) return {};
  return Error{Fault::kRefused,
               "a commit's .gitattributes is not a regular file, so git ignores it"};
}

}  // namespace docex::migrate
