#include "plugin/git/tree.h"

#include <fmt/core.h>

#include <algorithm>

namespace docex {

Result<Folder> DecodeTree(const ObjectId& tree, std::string_view content) {
  Folder folder;
  const size_t id_size = tree.byte_size();
  // Each item is its mode, a space, its name, a NUL and its id.
  for (std::string_view rest = content; !rest.empty();) {
    const size_t space = rest.find(' ');
    const size_t end = rest.find('\0');
    if (end == std::string_view::npos || space > end || rest.size() - end - 1 < id_size) {
      return Error{Fault::kCorrupt, fmt::format("tree {} is damaged; try `git fsck`", tree)};
    }
    folder.emplace_hint(folder.end(), rest.substr(space + 1, end - space - 1),
                        TreeItem{std::string(rest.substr(0, space)),
                                 ObjectId::FromBytes(AsBytes(rest.substr(end + 1, id_size)))});
    rest.remove_prefix(end + 1 + id_size);
  }
  return folder;
}

std::string EncodeTree(const Folder& folder) {
  // git sorts a folder as if its name ended in a slash.
  std::vector<std::pair<std::string, const Folder::value_type*>> sorted;
  sorted.reserve(folder.size());
  for (const auto& named : folder) {
    sorted.emplace_back(named.first + (named.second.is_folder() ? "/" : ""), &named);
  }
  std::ranges::sort(sorted);
  std::string content;
  for (const auto& [key, named] : sorted) {
    content += fmt::format("{} {}{}", named->second.mode, named->first, '\0');
    content += AsText(named->second.id.bytes());
  }
  return content;
}

}  // namespace docex
