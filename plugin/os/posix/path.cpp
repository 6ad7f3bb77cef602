#include "plugin/os/path.h"

#include <pwd.h>

#include <charconv>
#include <filesystem>

#include "plugin/os/descriptor.h"
#include "plugin/os/self.h"

namespace docex::os {

std::string_view ProgramEnding() { return ""; }

size_t DriveSize(std::string_view /*path*/) { return 0; }

bool IsSeparator(char c) { return c == '/'; }

bool IsPlainName(std::string_view name) {
  return name.find_first_of(std::string_view("/\0", 2)) == std::string_view::npos;
}

std::string ProgramNameOf(std::string_view path) { return std::string(NameOf(path)); }

std::string RealPath(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::path here = fs::current_path(error);
  if (error && !IsAbsolute(path)) return path;
  const fs::path whole = here / path / ".";
  const fs::path resolved = fs::weakly_canonical(whole, error);
  return ((error ? whole.lexically_normal() : resolved) / "").parent_path();
}

std::string FollowLinks(std::string path) {
  constexpr int kMaxLinks = 40;
  for (int i = 0; i < kMaxLinks; ++i) {
    std::error_code error;
    const std::string target = std::filesystem::read_symlink(path, error);
    if (error) break;
    path = IsAbsolute(target) ? target : FolderOf(path).append(target);
  }
  return path;
}

std::optional<int> DescriptorNamed(std::string_view path) {
  if (path == "/dev/stdout") return kStandardOutput;
  if (path == "/dev/stderr") return kStandardError;
  for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
    if (!path.starts_with(folder)) continue;
    int fd = -1;
    const char* end = path.data() + path.size();
    if (std::from_chars(path.data() + folder.size(), end, fd).ptr == end) return fd;
  }
  return std::nullopt;
}

std::string TemporaryRoot() {
  const std::string preferred = Variable("TMPDIR").value_or("");
  return preferred.empty() ? "/tmp" : preferred;
}

std::optional<std::string> HomeOf(const std::string& user) {
  if (user.empty()) return Variable("HOME");
  const passwd* entry = getpwnam(user.c_str());
  return entry != nullptr ? std::optional<std::string>(entry->pw_dir) : std::nullopt;
}

}  // namespace docex::os
