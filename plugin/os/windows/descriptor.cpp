#include "plugin/os/descriptor.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>

#include "plugin/os/windows/win32.h"

namespace docex {
namespace os {
namespace {

constexpr DWORD kPipeSize = 256 << 10;

thread_local DWORD last_failure = ERROR_SUCCESS;

bool IsConsole(HANDLE handle) {
  DWORD mode = 0;
  return GetFileType(handle) == FILE_TYPE_CHAR && GetConsoleMode(handle, &mode) != FALSE;
}

// A console would read bytes by its code page.
bool WriteToConsole(HANDLE console, ByteView bytes) {
  const std::wstring text = Wide(AsText(bytes));
  DWORD written = 0;
  for (size_t at = 0; at < text.size(); at += written) {
    const size_t size = std::min<size_t>(text.size() - at, 8192);
    if (WriteConsoleW(console, &text[at], size, &written, nullptr) == FALSE) return Fail();
  }
  return true;
}

}  // namespace

HANDLE HandleOf(int fd) {
  if (fd == kStandardInput) return GetStdHandle(STD_INPUT_HANDLE);
  if (fd == kStandardOutput) return GetStdHandle(STD_OUTPUT_HANDLE);
  if (fd == kStandardError) return GetStdHandle(STD_ERROR_HANDLE);
  return fd < 0 ? nullptr : LongToHandle(fd);
}

Descriptor Own(HANDLE handle) {
  if (handle != nullptr && handle != INVALID_HANDLE_VALUE) return Descriptor(HandleToLong(handle));
  Fail();
  return {};
}

bool Fail(DWORD code) {
  last_failure = code;
  return false;
}

Cause LastCause() {
  switch (last_failure) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
      return Cause::kMissing;
    case ERROR_DIRECTORY:
      return Cause::kNotAFolder;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
      return Cause::kExists;
    case ERROR_ACCESS_DENIED:
    case ERROR_WRITE_PROTECT:
      return Cause::kDenied;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
      return Cause::kNoSpace;
    case ERROR_NOT_SAME_DEVICE:
      return Cause::kOtherDisk;
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
      return Cause::kNoReader;
    default:
      return Cause::kOther;
  }
}

std::string LastReason() {
  if (last_failure == kIsAFolder) return "Is a directory";
  if (last_failure == ERROR_BAD_EXE_FORMAT) return "it is neither a program nor a script with #!";
  if (last_failure == ERROR_SHARING_VIOLATION) {
    return "another program has it open, or it is protected; close that program, and try again";
  }
  std::array<wchar_t, 512> text{};
  const DWORD size = FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS,
                                    nullptr, last_failure, 0, text.data(), text.size(), nullptr);
  const std::string reason = Narrow({text.data(), size});
  return reason.empty() ? fmt::format("Windows error {}", last_failure)
                        : reason.substr(0, reason.find_last_not_of(". \r\n") + 1);
}

Descriptor Duplicate(int fd) {
  HANDLE copy = nullptr;
  DuplicateHandle(GetCurrentProcess(), HandleOf(fd), GetCurrentProcess(), &copy, 0, FALSE,
                  DUPLICATE_SAME_ACCESS);
  return Own(copy);
}

bool IsTerminal(int fd) {
  if (GetFileType(HandleOf(fd)) != FILE_TYPE_PIPE) return IsConsole(HandleOf(fd));
  // Git Bash's window is a pipe with a name such as "\msys-1888ae32e00d56aa-pty0-to-master".
  struct {
    DWORD size;
    std::array<wchar_t, MAX_PATH> text;
  } name{};
  GetFileInformationByHandleEx(HandleOf(fd), FileNameInfo, &name, sizeof name - sizeof(wchar_t));
  const std::wstring_view text = name.text.data();
  return text.starts_with(L"\\msys-") && text.find(L"-pty") != text.npos;
}

Result<Pipe> MakePipe() {
  HANDLE reader = nullptr;
  HANDLE writer = nullptr;
  if (!Check(CreatePipe(&reader, &writer, nullptr, kPipeSize))) return SystemError("create a pipe");
  return Pipe{Own(reader), Own(writer)};
}

void AwaitHangUp(int fd, std::chrono::milliseconds limit) {
  constexpr ULONG kConnected = 3;
  const auto end = std::chrono::steady_clock::now() + limit;
  IO_STATUS_BLOCK status{};
  FILE_PIPE_LOCAL_INFORMATION pipe{};
  while (NT_SUCCESS(NtQueryInformationFile(HandleOf(fd), &status, &pipe, sizeof pipe,
                                           FilePipeLocalInformation)) &&
         pipe.NamedPipeState == kConnected && std::chrono::steady_clock::now() < end) {
    Sleep(10);
  }
}

// git passes on no handle but the three standard ones, so the borrower takes it from us.
std::string Lend(int fd) { return fmt::format("{}.{}", GetCurrentProcessId(), fd); }

Descriptor Borrow(std::string_view word) {
  DWORD id = 0;
  int fd = -1;
  std::sscanf(std::string(word).c_str(), "%lu.%d", &id, &fd);
  const Descriptor lender = Own(OpenProcess(PROCESS_DUP_HANDLE, FALSE, id));
  HANDLE copy = nullptr;
  DuplicateHandle(HandleOf(lender.get()), LongToHandle(fd), GetCurrentProcess(), &copy, 0, FALSE,
                  DUPLICATE_SAME_ACCESS);
  return Own(copy);
}

struct StoppableReader::State {
  int fd = -1;
  std::atomic<bool> stopped = false;
  std::atomic<bool> reading = false;
};

StoppableReader::StoppableReader() : state_(std::make_unique<State>()) {}
StoppableReader::~StoppableReader() = default;

Status StoppableReader::Open(int fd) {
  state_->fd = fd;
  return {};
}

Result<size_t> StoppableReader::Read(std::span<uint8_t> buffer) {
  for (;;) {
    // Before looking at `stopped`, so that Stop cannot miss a read that will wait.
    state_->reading = true;
    DWORD arrived = 1;
    if (state_->stopped) {
      state_->reading = false;
      if (PeekNamedPipe(HandleOf(state_->fd), nullptr, 0, nullptr, &arrived, nullptr) == FALSE ||
          arrived == 0) {
        return 0;
      }
    }
    Result<size_t> count = ReadSome(state_->fd, buffer, "a pipe");
    state_->reading = false;
    if (count.ok() || last_failure != ERROR_OPERATION_ABORTED) return count;
  }
}

void StoppableReader::Stop() {
  for (state_->stopped = true; state_->reading; Sleep(1)) CancelIoEx(HandleOf(state_->fd), nullptr);
}

}  // namespace os

void Descriptor::Close() {
  if (fd_ >= 0) CloseHandle(os::HandleOf(std::exchange(fd_, -1)));
}

Status WriteAll(int fd, ByteView bytes, std::string_view name) {
  HANDLE handle = os::HandleOf(fd);
  if (fd <= kStandardError && os::IsConsole(handle)) {
    return os::WriteToConsole(handle, bytes) ? Status() : SystemError("write", name);
  }
  for (DWORD written = 0; !bytes.empty(); bytes = bytes.subspan(written)) {
    const size_t size = std::min(bytes.size(), os::kMostAtOnce);
    if (!os::Check(WriteFile(handle, bytes.data(), size, &written, nullptr))) {
      return SystemError("write", name);
    }
  }
  return {};
}

Result<size_t> ReadSome(int fd, std::span<uint8_t> buffer, std::string_view name) {
  HANDLE handle = os::HandleOf(fd);
  const size_t size = std::min(buffer.size(), os::kMostAtOnce);
  DWORD count = 0;
  while (os::Check(ReadFile(handle, buffer.data(), size, &count, nullptr))) {
    // A pipe passes on a write of no bytes, which is not its end.
    if (count > 0 || size == 0 ||
        PeekNamedPipe(handle, nullptr, 0, nullptr, nullptr, nullptr) == FALSE)
      return count;
  }
  if (os::last_failure == ERROR_BROKEN_PIPE || os::last_failure == ERROR_HANDLE_EOF) return 0;
  return SystemError("read", name);
}

}  // namespace docex
