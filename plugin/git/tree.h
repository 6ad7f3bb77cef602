// One folder of a commit, and its bytes as a tree object.
#pragma once

#include <map>

#include "docex/result.h"
#include "plugin/git/object_id.h"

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

// `content` is that of the object `tree`.
Result<Folder> DecodeTree(const ObjectId& tree, std::string_view content);
std::string EncodeTree(const Folder& folder);

}  // namespace docex
