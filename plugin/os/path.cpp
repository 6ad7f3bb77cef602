#include "plugin/os/path.h"

#include <algorithm>

namespace docex::os {

bool HasCharacterThatWindowsRefuses(std::string_view name) {
  return name.find_first_of(R"(/\:*?"<>|)") != std::string_view::npos ||
         std::ranges::any_of(name, [](unsigned char c) { return c < ' '; });
}

bool IsAbsolute(std::string_view path) {
  path.remove_prefix(DriveSize(path));
  return !path.empty() && IsSeparator(path[0]);
}

std::string PathFrom(const std::string& folder, const std::string& path) {
  return IsAbsolute(path) ? path : folder + "/" + path;
}

std::string_view NameOf(std::string_view path) {
  size_t start = path.size();
  while (start > DriveSize(path) && !IsSeparator(path[start - 1])) --start;
  return path.substr(start);
}

std::string FolderOf(std::string_view path) {
  path.remove_suffix(NameOf(path).size());
  return path.empty() ? "./" : std::string(path);
}

std::string ExpandHome(const std::string& path) {
  if (!path.starts_with('~')) return path;
  const auto end = std::ranges::find_if(path, IsSeparator);
  const std::optional<std::string> home = HomeOf({path.begin() + 1, end});
  return home ? *home + std::string(end, path.end()) : path;
}

}  // namespace docex::os
