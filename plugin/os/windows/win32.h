// What the files of this folder share.
#pragma once

#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
// Only after that.
#include <winternl.h>

#include <string>
#include <vector>

#include "plugin/os/descriptor.h"

namespace docex::os {

// To read or write in one call. Network drives refuse much more.
inline constexpr size_t kMostAtOnce = size_t{16} << 20;
// Windows counts time in tenths of a microsecond since 1601.
inline constexpr int64_t kTicksBefore1970 = 116'444'736'000'000'000;

// A folder takes no lock, so this file in it does. git passes over a name that ends so.
inline constexpr std::wstring_view kFolderLockName = L"docex-folder-8c1f.lock";

inline std::chrono::nanoseconds SinceEpoch(const FILETIME& time) {
  const uint64_t ticks = uint64_t{time.dwHighDateTime} << 32 | time.dwLowDateTime;
  return std::chrono::nanoseconds(static_cast<int64_t>((ticks - kTicksBefore1970) * 100));
}

inline std::chrono::nanoseconds StartOf(HANDLE process) {
  FILETIME start{};
  FILETIME other{};
  GetProcessTimes(process, &start, &other, &other, &other);
  return SinceEpoch(start);
}

std::vector<std::pair<std::wstring, std::wstring>> ListVariables();

std::wstring Wide(std::string_view text);
std::string Narrow(std::wstring_view text);
// Absolute, and in the form that has no limit of 260 characters where it needs that.
std::wstring WidePath(const std::string& path);

// A descriptor is a handle: those fit 32 bits, and are never 0, 1 or 2.
HANDLE HandleOf(int fd);
// Notes the cause if `handle` is that of a failed call.
Descriptor Own(HANDLE handle);

// ERROR_DIRECTORY_NOT_SUPPORTED, which older headers lack.
inline constexpr DWORD kIsAFolder = 336;
// These keep the cause for LastCause, since Windows soon overwrites its own. Fail returns false.
bool Fail(DWORD code = GetLastError());
inline bool Check(BOOL done) { return done != FALSE || Fail(); }

// Calls a function that fills a buffer with text, and says so if it needs a larger one.
template <typename Function>
std::wstring AskForText(const Function& fill) {
  for (std::wstring text(MAX_PATH, L'\0');; text.resize(2 * text.size())) {
    const DWORD size = fill(text.data(), static_cast<DWORD>(text.size()));
    if (size < text.size()) return text.substr(0, size);
  }
}

// With no right to its content, which no other program can refuse us.
Descriptor OpenToAsk(const std::wstring& path, bool follow = true);

// A program gets one line, and splits it itself. Those of MSYS2, such as git's sh and ssh, have
// rules of their own.
std::string JoinCommandLine(const std::vector<std::string>& words, bool for_msys);
std::vector<std::string> SplitCommandLine(std::string_view line);

}  // namespace docex::os
