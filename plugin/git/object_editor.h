// Reads and writes many trees and commits, in a repository of any kind, with no process for each.
// New objects wait in memory, and go to git as one pack.
#pragma once

#include <unordered_map>

#include "plugin/git/listing.h"
#include "plugin/git/object_reader.h"

namespace docex {

// One name in a tree.
struct TreeItem {
  static constexpr const char* kFile = "100644";
  static constexpr const char* kFolder = "40000";

  std::string mode;  // In octal, as a tree holds it.
  ObjectId id;

  bool is_folder() const { return mode == kFolder || mode == "040000"; }
  // Not a folder, a symbolic link or a submodule.
  bool is_file() const { return mode.starts_with("100"); }
  bool operator==(const TreeItem&) const = default;
};
using Folder = std::map<std::string, TreeItem>;

// For each path, what to put there, or nothing to remove what is there.
using TreeChanges = std::map<std::string, std::optional<TreeItem>>;

class ObjectEditor {
 public:
  // `object_format` is the repository's: "sha1" or "sha256".
  ObjectEditor(Git git, std::string object_format)
      : git_(std::move(git)), object_format_(std::move(object_format)) {}

  // Takes the commits and trees of `range` into memory, up to a limit, which spares Read a question
  // to git for each.
  Status Preload(const Range& range);
  // For objects that fit in memory. It also reads those that are still waiting.
  Result<std::string> Read(const ObjectId& id);
  // `type` is as git names it. Other programs see the object only after Flush.
  Result<ObjectId> Write(std::string_view type, std::string content);
  Status Flush();

  // The empty id stands for an empty folder.
  Result<Folder> ReadFolder(const ObjectId& tree);
  Result<ObjectId> WriteFolder(const Folder& folder);
  // `tree` with the changes made. Folders come and go as they are needed.
  Result<ObjectId> Change(const ObjectId& tree, const TreeChanges& changes);

 private:
  struct Waiting {
    int pack_type = 0;
    std::string content;
  };

  Result<Folder> ChangedFolder(const ObjectId& tree, const TreeChanges& changes);
  Bytes Hash(std::string_view bytes) const;

  Git git_;
  std::string object_format_;
  ObjectReader reader_{git_};
  std::string preloaded_;
  std::unordered_map<ObjectId, std::pair<size_t, size_t>> places_;  // Starts and sizes in that.
  std::map<ObjectId, Waiting> waiting_;
  size_t waiting_bytes_ = 0;
};

}  // namespace docex
