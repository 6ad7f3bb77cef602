// Virus scanners, indexers and backups open each new file for a moment, and Windows then refuses to
// open, replace or remove it.
#pragma once

#include <algorithm>

#include "plugin/os/windows/win32.h"

namespace docex::os {

// Repeats `attempt` for some seconds, while it fails with a sharing violation or with `also`.
template <typename Attempt>
bool Patiently(const Attempt& attempt, DWORD also = ERROR_SHARING_VIOLATION) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(5);
  for (DWORD pause = 1; !attempt(); pause = std::min<DWORD>(2 * pause, 100)) {
    const DWORD code = GetLastError();
    if (code != ERROR_SHARING_VIOLATION && code != also) return Fail(code);
    if (std::chrono::steady_clock::now() > end) return Fail(ERROR_SHARING_VIOLATION);
    Sleep(pause);
  }
  return true;
}

// It leaves others free to do anything with the file, as on other systems.
Descriptor OpenPatiently(const std::wstring& path, DWORD rights, DWORD creation, DWORD flags = 0);

}  // namespace docex::os
