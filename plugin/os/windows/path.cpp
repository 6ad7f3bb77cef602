#include "plugin/os/path.h"

#include <algorithm>
#include <cctype>

#include "plugin/os/self.h"
#include "plugin/os/windows/win32.h"

namespace docex::os {
namespace {

constexpr std::wstring_view kVerbatim = LR"(\\?\)";
constexpr std::wstring_view kVerbatimShare = LR"(\\?\UNC\)";
// A folder must leave room for a name of twelve.
constexpr size_t kLongestPlainPath = MAX_PATH - 13;

std::wstring FullPath(const std::wstring& path) {
  return AskForText([&](wchar_t* text, DWORD size) {
    return GetFullPathNameW(path.c_str(), size, text, nullptr);
  });
}

std::string AsGitSpells(std::wstring path) {
  if (path.starts_with(kVerbatimShare)) path.replace(0, kVerbatimShare.size(), LR"(\\)");
  if (path.starts_with(kVerbatim)) path.erase(0, kVerbatim.size());
  std::ranges::replace(path, L'\\', L'/');
  while (path.ends_with(L'/') && !path.ends_with(L":/")) path.pop_back();
  return Narrow(path);
}

// With links resolved, and each name in its true case. Empty if there is nothing at `path`.
std::string FinalPath(const std::string& path) {
  const Descriptor file = OpenToAsk(WidePath(path));
  return AsGitSpells(AskForText([&](wchar_t* text, DWORD size) {
    return file.is_open() ? GetFinalPathNameByHandleW(HandleOf(file.get()), text, size, 0) : 0;
  }));
}

}  // namespace

std::wstring WidePath(const std::string& path) {
  if (path == kNoFile) return LR"(\\.\NUL)";
  std::wstring full = FullPath(Wide(path));
  if (full.size() <= kLongestPlainPath || full.starts_with(kVerbatim)) return full;
  return full.starts_with(LR"(\\)") ? full.replace(0, 2, kVerbatimShare)
                                    : full.insert(0, kVerbatim);
}

std::string_view ProgramEnding() { return ".exe"; }

bool MayDecomposeNames() { return false; }

size_t DriveSize(std::string_view path) {
  return path.size() >= 2 && path[1] == ':' && std::isalpha(static_cast<uint8_t>(path[0])) ? 2 : 0;
}

bool IsSeparator(char c) { return c == '/' || c == '\\'; }

// Windows itself tells whether it takes the name for a device, or drops its final dots.
bool IsPlainName(std::string_view name) {
  const std::wstring path = LR"(C:\)" + Wide(name);
  return !HasCharacterThatWindowsRefuses(name) && Narrow(Wide(name)) == name &&
         Wide(name) != kFolderLockName && FullPath(path) == path;
}

std::string ProgramNameOf(std::string_view path) {
  std::string name(NameOf(path));
  std::ranges::transform(name, name.begin(), [](uint8_t c) { return std::tolower(c); });
  return name.substr(0, name.size() - (name.ends_with(".exe") ? 4 : 0));
}

std::string RealPath(const std::string& path) {
  if (path == kNoFile) return path;
  std::string full = AsGitSpells(FullPath(Wide(path)));
  for (size_t end = full.size(); end != std::string::npos && end > 2;
       end = full.rfind('/', end - 1)) {
    const std::string start = FinalPath(full.substr(0, end));
    if (!start.empty()) return start + full.substr(end);
  }
  return full;
}

// This also keeps a file's name as it is, when it is given in another case.
std::string FollowLinks(std::string path) {
  std::string found = FinalPath(path);
  return found.empty() ? std::move(path) : std::move(found);
}

std::optional<int> DescriptorNamed(std::string_view /*path*/) { return std::nullopt; }

std::string TemporaryRoot() {
  const std::string preferred = Variable("TMPDIR").value_or("");
  if (!preferred.empty()) return AsGitSpells(Wide(preferred));
  return AsGitSpells(
      AskForText([](wchar_t* text, DWORD size) { return GetTempPathW(size, text); }));
}

std::optional<std::string> HomeOf(const std::string& user) {
  if (!user.empty()) return std::nullopt;
  const std::optional<std::string> home = Variable("HOME");
  return home ? home : Variable("USERPROFILE");
}

}  // namespace docex::os
