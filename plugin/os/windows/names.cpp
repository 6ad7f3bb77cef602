// The calls of file.h that take only paths, and the lock on a folder.
#include "plugin/os/file.h"
#include "plugin/os/folder_lock.h"
#include "plugin/os/path.h"
#include "plugin/os/windows/patience.h"

namespace docex {
namespace os {
namespace {

Descriptor OpenToChange(const std::string& path) {
  return OpenPatiently(WidePath(path), FILE_READ_ATTRIBUTES | FILE_WRITE_ATTRIBUTES, OPEN_EXISTING,
                       FILE_FLAG_BACKUP_SEMANTICS);
}

// Windows neither replaces nor removes a read-only file, which other systems do.
template <typename Action>
bool DespiteReadOnly(const std::wstring& path, const Action& act) {
  const DWORD attributes = GetFileAttributesW(path.c_str());
  if (attributes == INVALID_FILE_ATTRIBUTES || (attributes & FILE_ATTRIBUTE_READONLY) == 0) {
    return act();
  }
  SetFileAttributesW(path.c_str(), (attributes & ~FILE_ATTRIBUTE_READONLY) | FILE_ATTRIBUTE_NORMAL);
  if (act()) return true;
  const DWORD code = GetLastError();
  SetFileAttributesW(path.c_str(), attributes);
  SetLastError(code);
  return false;
}

// Only an administrator may sync a whole disk.
bool SyncNewerThan(std::chrono::nanoseconds start, const std::string& path) {
  const FileInfo info = LinkInfoOf(path);
  if (info.is_folder()) {
    return std::ranges::all_of(ListNames(path), [&](const std::string& name) {
      return SyncNewerThan(start, path + "/" + name);
    });
  }
  // git syncs its packs, and a mapped one may refuse us.
  if (!info.is_file() || info.modified < start || FolderOf(path).ends_with("/objects/pack/"))
    return true;
  SetMode(path, 0600);
  const Descriptor file = Open(path, Access::kUpdatePlain);
  const bool synced = file.is_open() ? Sync(file.get()) : LastCause() == Cause::kMissing;
  if (info.mode != LinkInfoOf(path).mode) SetMode(path, info.mode);
  return synced;
}

}  // namespace

bool May(Right right, const std::string& path) {
  const FileInfo info = InfoOf(path);
  if (right == Right::kRun || !info.exists()) return info.exists();
  const DWORD rights = right == Right::kRead ? FILE_READ_DATA : FILE_WRITE_DATA;
  return OpenPatiently(WidePath(path), rights, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS)
             .is_open() ||
         LastCause() == Cause::kOther;
}

// NTFS writes its journal in order, so syncing anything in the folder takes the rename along.
void SyncNames(const std::string& folder) {
  Sync(OpenPatiently(WidePath(folder), GENERIC_WRITE, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS)
           .get());
}

bool SyncBelow(const std::string& folder) {
  // FAT keeps times in steps of two seconds.
  return SyncNewerThan(StartOf(GetCurrentProcess()) - std::chrono::seconds(2), folder);
}

bool SetMode(const std::string& path, uint32_t mode) {
  const Descriptor file = OpenToChange(path);
  return file.is_open() && SetMode(file.get(), mode);
}

uint32_t SetModeMask(uint32_t /*mask*/) { return 0; }

bool SetModified(const std::string& path, std::chrono::nanoseconds time) {
  const uint64_t ticks = time.count() / 100 + kTicksBefore1970;
  const FILETIME when{static_cast<DWORD>(ticks), static_cast<DWORD>(ticks >> 32)};
  const Descriptor file = OpenToChange(path);
  return file.is_open() && Check(SetFileTime(HandleOf(file.get()), nullptr, nullptr, &when));
}

bool Touch(const std::string& path) {
  return SetModified(path, std::chrono::system_clock::now().time_since_epoch());
}

bool Rename(const std::string& from, const std::string& to) {
  const std::wstring source = WidePath(from);
  const std::wstring target = WidePath(to);
  const FileInfo before = LinkInfoOf(to);
  if (before.is_folder()) return Fail(kIsAFolder);
  const auto attempt = [&] {
    // Whoever kept us waiting may have saved it meanwhile, and that must not be lost.
    const FileInfo now = LinkInfoOf(to);
    if (now.exists() != before.exists() || now.size != before.size ||
        now.modified != before.modified) {
      SetLastError(ERROR_FILE_INVALID);
      return false;
    }
    return DespiteReadOnly(target, [&] {
      return MoveFileExW(source.c_str(), target.c_str(), MOVEFILE_REPLACE_EXISTING) != FALSE;
    });
  };
  // Windows answers so when anyone has the target open.
  return Patiently(attempt, ERROR_ACCESS_DENIED);
}

bool RenameToFreeName(const std::string& from, const std::string& to) {
  const auto attempt = [&] {
    return MoveFileExW(WidePath(from).c_str(), WidePath(to).c_str(), 0) != FALSE;
  };
  // Windows answers so while anyone has a file in the folder open.
  return Patiently(attempt, ERROR_ACCESS_DENIED);
}

bool HardLink(const std::string& from, const std::string& to) {
  return Check(CreateHardLinkW(WidePath(to).c_str(), WidePath(from).c_str(), nullptr));
}

bool RemoveFile(const std::string& path) {
  const std::wstring wide = WidePath(path);
  const DWORD attributes = GetFileAttributesW(wide.c_str());
  if (attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0) {
    // A link to a folder is removed as a folder is.
    if (LinkInfoOf(path).kind == FileInfo::Kind::kLink) return RemoveFolder(path);
  }
  return Patiently(
      [&] { return DespiteReadOnly(wide, [&] { return DeleteFileW(wide.c_str()) != FALSE; }); });
}

bool RemoveFolder(const std::string& path) {
  return Patiently([&] { return RemoveDirectoryW(WidePath(path).c_str()) != FALSE; });
}

// It takes the rights of its parent. A user's folder for temporary files is private already.
bool MakeFolder(const std::string& path, bool /*is_private*/) {
  if (Check(CreateDirectoryW(WidePath(path).c_str(), nullptr))) return true;
  // So Windows answers for the top of a drive.
  if (LastCause() != Cause::kDenied) return false;
  return Fail(InfoOf(path).is_folder() ? ERROR_ALREADY_EXISTS : ERROR_ACCESS_DENIED);
}

std::optional<std::vector<std::string>> ReadNames(const std::string& folder) {
  std::vector<std::string> names;
  WIN32_FIND_DATAW entry{};
  HANDLE search = FindFirstFileW(WidePath(folder + "/*").c_str(), &entry);
  if (search == INVALID_HANDLE_VALUE) {
    // The top of an empty drive has not even "." and "..".
    return GetLastError() == ERROR_FILE_NOT_FOUND || Fail() ? std::optional(names) : std::nullopt;
  }
  do {
    const std::wstring_view name = entry.cFileName;
    if (name != L"." && name != L".." && name != kFolderLockName) names.push_back(Narrow(name));
  } while (FindNextFileW(search, &entry) != FALSE);
  const bool whole = GetLastError() == ERROR_NO_MORE_FILES || Fail();
  FindClose(search);
  return whole ? std::optional(std::move(names)) : std::nullopt;
}

bool HasModesAndLinks() { return false; }

std::optional<std::string> ReadLink(const std::string& /*path*/) {
  Fail(ERROR_NOT_SUPPORTED);
  return std::nullopt;
}

bool MakeLink(const std::string& /*path*/, const std::string& /*target*/) {
  return Fail(ERROR_NOT_SUPPORTED);
}

std::optional<Space> SpaceIn(const std::string& folder) {
  ULARGE_INTEGER available{};
  ULARGE_INTEGER total{};
  GetDiskFreeSpaceExW(WidePath(folder + "/").c_str(), &available, &total, nullptr);
  if (total.QuadPart == 0) return std::nullopt;
  return Space{available.QuadPart, available.QuadPart};
}

}  // namespace os

// Nobody who has the file open lets it be removed, so only the last one to leave succeeds in that.
FolderLock::FolderLock(const std::string& path, Mode mode)
    : stand_in_(path + "/" + os::Narrow(os::kFolderLockName)) {
  HANDLE file = nullptr;
  const auto attempt = [&] {
    file = CreateFileW(os::WidePath(stand_in_).c_str(), GENERIC_READ,
                       FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr, OPEN_ALWAYS, 0, nullptr);
    return file != INVALID_HANDLE_VALUE;
  };
  // Access is denied too while the last holder removes it.
  if (!attempt() && !(os::InfoOf(path).is_folder() && os::May(os::Right::kWrite, path) &&
                      os::Patiently(attempt, ERROR_ACCESS_DENIED))) {
    return;
  }
  file_ = os::Own(file);
  OVERLAPPED place{};
  const DWORD flags = (mode == Mode::kShared ? 0 : LOCKFILE_EXCLUSIVE_LOCK) |
                      (mode == Mode::kIfFree ? LOCKFILE_FAIL_IMMEDIATELY : 0);
  held_ = LockFileEx(file, flags, 0, 1, 0, &place) != FALSE;
  busy_ = !held_ && GetLastError() == ERROR_LOCK_VIOLATION;
}

void FolderLock::Release() {
  if (!file_.is_open()) return;
  // Closing alone ends a lock only when the system gets round to it.
  if (held_) UnlockFile(os::HandleOf(file_.get()), 0, 0, 1, 0);
  file_.Close();
  DeleteFileW(os::WidePath(stand_in_).c_str());
}

}  // namespace docex
