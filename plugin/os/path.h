// Paths as text. They are UTF-8 on Windows, and bytes elsewhere. Those that we are given may use
// any of the system's spellings; those that we return are spelled as git spells them, with slashes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace docex::os {

// What git reads as an empty file, on every system.
inline constexpr const char* kNoFile = "/dev/null";

// ".exe", or nothing.
std::string_view ProgramEnding();

// Whether a shell may give a name with its accents as characters of their own, as on macOS.
bool MayDecomposeNames();

// The size of a leading drive, such as "C:". Always 0 where there are no drives.
size_t DriveSize(std::string_view path);
bool IsSeparator(char c);
// Whether `name` can only mean a file right inside a folder.
bool IsPlainName(std::string_view name);
bool HasCharacterThatWindowsRefuses(std::string_view name);

// Whether it means the same in every folder.
bool IsAbsolute(std::string_view path);
// `path`, taken from `folder` unless it is absolute.
std::string PathFrom(const std::string& folder, const std::string& path);
// What follows the last separator.
std::string_view NameOf(std::string_view path);
// All before that, and so with its separator. "./" if there is nothing.
std::string FolderOf(std::string_view path);
// NameOf, in the form in which programs are compared: "git" for "C:\bin\Git.exe".
std::string ProgramNameOf(std::string_view path);

// Absolute, with links resolved as far as it exists, and without a final slash.
std::string RealPath(const std::string& path);
// The file that writing to `path` would reach, which need not exist yet.
std::string FollowLinks(std::string path);
// The descriptor that a name such as "/dev/stdout" stands for.
std::optional<int> DescriptorNamed(std::string_view path);

// $TMPDIR, or the system's folder for temporary files.
std::string TemporaryRoot();
// Expands a leading "~" or "~user", as a shell would have.
std::string ExpandHome(const std::string& path);
// That of the current user, if `user` is empty.
std::optional<std::string> HomeOf(const std::string& user);

}  // namespace docex::os
