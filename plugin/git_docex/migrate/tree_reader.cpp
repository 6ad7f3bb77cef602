#include "plugin/git_docex/migrate/tree_reader.h"

namespace docex::migrate {
namespace {

constexpr size_t kMaxRecentItems = 10'000;

}  // namespace

Result<std::shared_ptr<const Folder>> TreeReader::Read(const ObjectId& tree) {
  if (const auto found = recent_.find(tree); found != recent_.end()) return found->second;
  std::shared_ptr<const Folder> folder;
  if (const auto found = older_.find(tree); found != older_.end()) {
    folder = found->second;
  } else {
    DOCEX_ASSIGN(Folder read, editor_.ReadFolder(tree));
    folder = std::make_shared<const Folder>(std::move(read));
  }
  if (recent_items_ > kMaxRecentItems) {
    older_ = std::exchange(recent_, {});
    recent_items_ = 0;
  }
  recent_items_ += folder->size() + 1;
  return recent_[tree] = std::move(folder);
}

Result<const AttributeIds*> TreeReader::FindAttributes(const ObjectId& tree) {
  if (const auto known = attributes_.find(tree); known != attributes_.end()) return known->second;
  DOCEX_ASSIGN(const std::shared_ptr<const Folder> folder, Read(tree));
  AttributeIds files;
  for (const auto& [name, item] : *folder) {
    if (item.is_file() && name == kAttributesName) files[""] = item.id;
    if (!item.is_folder()) continue;
    DOCEX_ASSIGN(const AttributeIds* inner, FindAttributes(item.id));
    for (const auto& [below, blob] : *inner) files[fmt::format("{}/{}", name, below)] = blob;
  }
  return attributes_[tree] = &*distinct_.insert(std::move(files)).first;
}

Result<AttributeTexts> TreeReader::Load(const AttributeIds& files) {
  AttributeTexts texts;
  for (const auto& [folder, blob] : files) {
    DOCEX_ASSIGN(texts[folder], editor_.Read(blob));
  }
  return texts;
}

}  // namespace docex::migrate
