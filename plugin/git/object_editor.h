// Reads and writes many trees and commits, in a repository of any kind, with no process for each.
// New objects wait in memory, and go to an ObjectWriter together.
#pragma once

#include <unordered_map>

#include "plugin/git/listing.h"
#include "plugin/git/object_reader.h"
#include "plugin/git/object_writer.h"
#include "plugin/git/tree.h"

namespace docex {

// For each path, what to put there, or nothing to remove what is there.
using TreeChanges = std::map<std::string, std::optional<TreeItem>>;

class ObjectEditor {
 public:
  // `object_format` is the repository's: "sha1" or "sha256".
  ObjectEditor(const Git& git, const std::string& object_format)
      : git_(git), writer_(ObjectWriter::Synced(git, object_format)) {}

  // Takes the commits and trees of `range` into memory, up to a limit, which spares Read a question
  // to git for each.
  Status Preload(const Range& range);
  // For objects that fit in memory. It also reads those that are still waiting.
  Result<std::string> Read(const ObjectId& id);
  // Other programs see the object only after Flush.
  Result<ObjectId> Write(ObjectType type, std::string content);
  Status Flush();

  // The empty id stands for an empty folder.
  Result<Folder> ReadFolder(const ObjectId& tree);
  Result<ObjectId> WriteFolder(const Folder& folder);
  // `tree` with the changes made. Folders come and go as they are needed.
  Result<ObjectId> Change(const ObjectId& tree, const TreeChanges& changes);

 private:
  struct Waiting {
    ObjectType type;
    std::string content;
  };

  Result<Folder> ChangedFolder(const ObjectId& tree, const TreeChanges& changes);

  Git git_;
  ObjectWriter writer_;
  ObjectReader reader_{git_};
  std::string preloaded_;
  std::unordered_map<ObjectId, std::pair<size_t, size_t>> places_;  // Starts and sizes in that.
  std::map<ObjectId, Waiting> waiting_;
  size_t waiting_bytes_ = 0;
};

}  // namespace docex
