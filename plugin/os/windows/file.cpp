// The calls of file.h that open a file, or take an open one.
#include "plugin/os/file.h"

#include <fmt/core.h>

#include <array>
#include <atomic>

#include "plugin/os/windows/patience.h"
// Only after that.
#include <winioctl.h>

namespace docex::os {
namespace {

constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
// What a new version of a file keeps.
constexpr DWORD kKeptAttributes = FILE_ATTRIBUTE_READONLY | FILE_ATTRIBUTE_HIDDEN;

OVERLAPPED At(uint64_t position) {
  OVERLAPPED place{};
  place.Offset = static_cast<DWORD>(position);
  place.OffsetHigh = static_cast<DWORD>(position >> 32);
  return place;
}

template <typename Answer>
bool AskAbout(int fd, FILE_INFO_BY_HANDLE_CLASS question, Answer& answer) {
  return Check(GetFileInformationByHandleEx(HandleOf(fd), question, &answer, sizeof answer));
}

bool ChangeAttributes(int fd, DWORD which, DWORD values) {
  FILE_BASIC_INFO now{};
  if (!AskAbout(fd, FileBasicInfo, now)) return false;
  if ((now.FileAttributes & which) == (values & which)) return true;
  // Times of zero stay as they are, and so would attributes of zero.
  FILE_BASIC_INFO wanted{};
  wanted.FileAttributes = (now.FileAttributes & ~which) | (values & which) | FILE_ATTRIBUTE_NORMAL;
  return Check(SetFileInformationByHandle(HandleOf(fd), FileBasicInfo, &wanted, sizeof wanted));
}

FileInfo InfoAt(const std::string& path, bool follow) {
  const std::wstring wide = WidePath(path);
  // Opening a named pipe would use it up.
  if (wide.starts_with(LR"(\\.\)")) return {.kind = FileInfo::Kind::kOther};
  const Descriptor file = OpenToAsk(wide, follow);
  return file.is_open() ? InfoOf(file.get()) : FileInfo();
}

}  // namespace

Descriptor OpenToAsk(const std::wstring& path, bool follow) {
  const DWORD flags = FILE_FLAG_BACKUP_SEMANTICS | (follow ? 0 : FILE_FLAG_OPEN_REPARSE_POINT);
  return Own(CreateFileW(path.c_str(), FILE_READ_ATTRIBUTES, kShareAll, nullptr, OPEN_EXISTING,
                         flags, nullptr));
}

Descriptor OpenPatiently(const std::wstring& path, DWORD rights, DWORD creation, DWORD flags) {
  HANDLE file = nullptr;
  const auto attempt = [&] {
    file = CreateFileW(path.c_str(), rights, kShareAll, nullptr, creation, flags, nullptr);
    return file != INVALID_HANDLE_VALUE;
  };
  if (Patiently(attempt)) return Own(file);
  if (LastCause() == Cause::kDenied) {
    const DWORD attributes = GetFileAttributesW(path.c_str());
    if (attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0) {
      Fail(kIsAFolder);
    }
  }
  return {};
}

FileInfo InfoOf(const std::string& path) { return InfoAt(path, /*follow=*/true); }
FileInfo LinkInfoOf(const std::string& path) { return InfoAt(path, /*follow=*/false); }

FileInfo InfoOf(int fd) {
  const DWORD type = GetFileType(HandleOf(fd));
  if (!Check(type != FILE_TYPE_UNKNOWN)) return {};
  if (type != FILE_TYPE_DISK) return {.kind = FileInfo::Kind::kOther, .number = fd + 1ULL};
  BY_HANDLE_FILE_INFORMATION file{};
  if (!Check(GetFileInformationByHandle(HandleOf(fd), &file))) return {};
  const auto join = [](DWORD high, DWORD low) { return uint64_t{high} << 32 | low; };
  const auto has = [&](DWORD attribute) { return (file.dwFileAttributes & attribute) != 0; };
  FileInfo info{
      .kind = has(FILE_ATTRIBUTE_DIRECTORY) ? FileInfo::Kind::kFolder : FileInfo::Kind::kFile,
      .size = join(file.nFileSizeHigh, file.nFileSizeLow),
      .modified = SinceEpoch(file.ftLastWriteTime),
      .disk = file.dwVolumeSerialNumber,
      .number = join(file.nFileIndexHigh, file.nFileIndexLow),
      .names = file.nNumberOfLinks,
      .mode = has(FILE_ATTRIBUTE_READONLY) ? 0555U : 0777U};
  // A file of OneDrive is a reparse point too, but no link.
  if (FILE_ATTRIBUTE_TAG_INFO tag{}; has(FILE_ATTRIBUTE_REPARSE_POINT) &&
                                     AskAbout(fd, FileAttributeTagInfo, tag) &&
                                     IsReparseTagNameSurrogate(tag.ReparseTag)) {
    info.kind = FileInfo::Kind::kLink;
  }
  FILE_STANDARD_INFO standard{};
  const bool told = AskAbout(fd, FileStandardInfo, standard);
  info.disk_size = told ? standard.AllocationSize.QuadPart : info.size;
  return info;
}

Descriptor Open(const std::string& path, Access access) {
  const bool plain = access == Access::kReadPlain || access == Access::kUpdatePlain;
  if (plain && !LinkInfoOf(path).is_file()) return {};
  DWORD rights = GENERIC_READ;
  DWORD creation = OPEN_EXISTING;
  if (access == Access::kUpdatePlain || access == Access::kCreate) rights |= GENERIC_WRITE;
  if (access == Access::kCreate) creation = CREATE_NEW;
  if (access == Access::kWriteStream) rights = GENERIC_WRITE;
  if (access == Access::kAppend) {
    rights = FILE_APPEND_DATA | FILE_READ_ATTRIBUTES;
    creation = OPEN_ALWAYS;
  }
  const std::wstring wide = WidePath(path);
  Descriptor file = OpenPatiently(wide, rights, creation);
  // A disk takes only whole sectors, so a write would fail half way.
  if (wide.starts_with(LR"(\\.\)") && GetFileType(HandleOf(file.get())) == FILE_TYPE_DISK) {
    Fail(ERROR_NOT_SUPPORTED);
    return {};
  }
  return file;
}

Descriptor CreateNameless(const std::string& folder) {
  static std::atomic<uint64_t> serial = GetTickCount64();
  return OpenPatiently(
      WidePath(fmt::format("{}/docex-{}-{}", folder, GetCurrentProcessId(), serial++)),
      GENERIC_READ | GENERIC_WRITE, CREATE_NEW,
      FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE);
}

Descriptor CreateUnnamed(const std::string& /*folder*/) { return {}; }

bool GiveName(int /*fd*/, const std::string& /*path*/) { return Fail(ERROR_NOT_SUPPORTED); }

uint64_t PositionOf(int fd) {
  LARGE_INTEGER position{};
  SetFilePointerEx(HandleOf(fd), {}, &position, FILE_CURRENT);
  return position.QuadPart;
}

bool Rewind(int fd) { return Check(SetFilePointerEx(HandleOf(fd), {}, nullptr, FILE_BEGIN)); }

size_t ReadAt(int fd, uint64_t position, std::span<uint8_t> buffer) {
  OVERLAPPED place = At(position);
  DWORD count = 0;
  const size_t size = std::min(buffer.size(), kMostAtOnce);
  return ReadFile(HandleOf(fd), buffer.data(), size, &count, &place) != FALSE ? count : 0;
}

bool WriteAt(int fd, uint64_t position, ByteView bytes) {
  for (DWORD written = 0; !bytes.empty(); bytes = bytes.subspan(written), position += written) {
    OVERLAPPED place = At(position);
    const size_t size = std::min(bytes.size(), kMostAtOnce);
    if (WriteFile(HandleOf(fd), bytes.data(), size, &written, &place) == FALSE) return Fail();
  }
  return true;
}

bool Resize(int fd, uint64_t size) {
  FILE_END_OF_FILE_INFO end{};
  end.EndOfFile.QuadPart = size;
  return Check(SetFileInformationByHandle(HandleOf(fd), FileEndOfFileInfo, &end, sizeof end));
}

void AllowHoles(int fd) {
  DWORD size = 0;
  DeviceIoControl(HandleOf(fd), FSCTL_SET_SPARSE, nullptr, 0, nullptr, 0, &size, nullptr);
}

std::optional<uint64_t> DiskSize(int /*fd*/) { return std::nullopt; }

bool CanWriteBack(int /*fd*/) { return false; }

void StartWriteBack(int /*fd*/, uint64_t /*position*/, uint64_t /*size*/) {}

bool Sync(int fd) { return Check(FlushFileBuffers(HandleOf(fd))); }

// A lock on real bytes would keep everyone from reading them.
bool TryLock(int fd, bool exclusive) {
  OVERLAPPED place = At(uint64_t{1} << 62);
  const DWORD flags = LOCKFILE_FAIL_IMMEDIATELY | (exclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0);
  return Check(LockFileEx(HandleOf(fd), flags, 0, 1, 0, &place));
}

bool SetMode(int fd, uint32_t mode) {
  return ChangeAttributes(fd, FILE_ATTRIBUTE_READONLY, (mode & 0200) == 0 ? ~DWORD{0} : 0);
}

bool IsOurs(int fd) {
  alignas(void*) std::array<char, 1024> security{};
  alignas(void*) std::array<char, 256> ours{};
  DWORD size = 0;
  HANDLE token = nullptr;
  OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token);
  const Descriptor owned = Own(token);
  PSID owner = nullptr;
  BOOL defaulted = FALSE;
  return GetKernelObjectSecurity(HandleOf(fd), OWNER_SECURITY_INFORMATION, security.data(),
                                 security.size(), &size) &&
         GetSecurityDescriptorOwner(security.data(), &owner, &defaulted) && owner != nullptr &&
         std::ranges::any_of(std::array{TokenOwner, TokenUser}, [&](auto role) {
           // Both answers begin with a pointer to the id.
           return GetTokenInformation(token, role, ours.data(), ours.size(), &size) &&
                  EqualSid(owner, reinterpret_cast<TOKEN_OWNER*>(ours.data())->Owner);
         });
}

// A file under a new name has the rights of its folder, as a copy does.
void CopyPermissions(const std::string& path, const FileInfo& /*from*/, int to, bool replaces) {
  const std::wstring wide = WidePath(path);
  const DWORD attributes = GetFileAttributesW(wide.c_str());
  DWORD size = 0;
  if (replaces) GetFileSecurityW(wide.c_str(), DACL_SECURITY_INFORMATION, nullptr, 0, &size);
  Bytes security(size);
  const Descriptor again =
      size > 0 ? Own(ReOpenFile(HandleOf(to), WRITE_DAC, kShareAll, 0)) : Descriptor();
  if (again.is_open() &&
      GetFileSecurityW(wide.c_str(), DACL_SECURITY_INFORMATION, security.data(), size, &size)) {
    SetKernelObjectSecurity(HandleOf(again.get()), DACL_SECURITY_INFORMATION, security.data());
  }
  if (attributes != INVALID_FILE_ATTRIBUTES) ChangeAttributes(to, kKeptAttributes, attributes);
}

bool MappingsPinFiles() { return true; }

Mapping::Mapping(int fd, size_t size, bool /*eager*/) {
  const Descriptor section =
      Own(CreateFileMappingW(HandleOf(fd), nullptr, PAGE_READONLY, 0, 0, nullptr));
  if (!section.is_open()) return;
  const void* address = MapViewOfFile(HandleOf(section.get()), FILE_MAP_READ, 0, 0, size);
  if (Check(address != nullptr)) view_ = {static_cast<const uint8_t*>(address), size};
}

Mapping::~Mapping() {
  if (!view_.empty()) UnmapViewOfFile(view_.data());
}

}  // namespace docex::os
