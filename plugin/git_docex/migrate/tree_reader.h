// The trees of a history, and the .gitattributes files in them.
#pragma once

#include <memory>
#include <unordered_map>

#include "plugin/git/attributes.h"
#include "plugin/git/object_editor.h"

namespace docex::migrate {

// By folder, with a slash at its end unless it is the top: each one's blob, or its text.
using AttributeIds = std::map<std::string, ObjectId>;
using AttributeTexts = std::map<std::string, std::string>;

// It remembers the recent trees, since a commit shares most with its parents.
class TreeReader {
 public:
  explicit TreeReader(ObjectEditor& editor) : editor_(editor) {}

  ObjectEditor& editor() { return editor_; }
  // The empty id stands for an empty folder.
  Result<std::shared_ptr<const Folder>> Read(const ObjectId& tree);

  // Trees with the same files get the same pointer, which is valid while this lives.
  Result<const AttributeIds*> FindAttributes(const ObjectId& tree);
  Result<AttributeTexts> Load(const AttributeIds& files);

 private:
  using Folders = std::unordered_map<ObjectId, std::shared_ptr<const Folder>>;

  ObjectEditor& editor_;
  Folders recent_;
  Folders older_;
  size_t recent_items_ = 0;
  std::set<AttributeIds> distinct_;
  std::unordered_map<ObjectId, const AttributeIds*> attributes_;
};

}  // namespace docex::migrate
