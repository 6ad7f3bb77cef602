#include "plugin/os/descriptor.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstring>

#include "plugin/os/posix/posix.h"

namespace docex {
namespace {

// macOS refuses a call for more than fits an int.
constexpr size_t kMostAtOnce = size_t{1} << 30;

// Whether a failed call is worth repeating. An inherited descriptor may be non-blocking.
bool Retry(int fd, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd wanted{fd, event, 0};
  return poll(&wanted, 1, -1) >= 0 || errno == EINTR;
}

}  // namespace

void Descriptor::Close() {
  const int cause = errno;
  if (fd_ >= 0) close(std::exchange(fd_, -1));
  errno = cause;
}

Status WriteAll(int fd, ByteView bytes, std::string_view name) {
  while (!bytes.empty()) {
    const ssize_t written = write(fd, bytes.data(), std::min(bytes.size(), kMostAtOnce));
    if (written >= 0) {
      bytes = bytes.subspan(written);
    } else if (!Retry(fd, POLLOUT)) {
      return SystemError("write", name);
    }
  }
  return {};
}

Result<size_t> ReadSome(int fd, std::span<uint8_t> buffer, std::string_view name) {
  for (;;) {
    const ssize_t count = read(fd, buffer.data(), std::min(buffer.size(), kMostAtOnce));
    if (count >= 0) return static_cast<size_t>(count);
    if (!Retry(fd, POLLIN)) return SystemError("read", name);
  }
}

namespace os {

Cause LastCause() {
  switch (errno) {
    case ENOENT:
      return Cause::kMissing;
    case ENOTDIR:
      return Cause::kNotAFolder;
    case EEXIST:
      return Cause::kExists;
    case EACCES:
    case EROFS:
      return Cause::kDenied;
    case ENOSPC:
    case EDQUOT:
      return Cause::kNoSpace;
    case EXDEV:
      return Cause::kOtherDisk;
    case EPIPE:
      return Cause::kNoReader;
    default:
      return Cause::kOther;
  }
}

std::string LastReason() { return std::strerror(errno); }

Descriptor Duplicate(int fd) { return Descriptor(fcntl(fd, F_DUPFD_CLOEXEC, 0)); }

bool IsTerminal(int fd) { return isatty(fd) != 0; }

Result<Pipe> MakePipe() {
  std::array<int, 2> ends{};
  if (!OpenPipe(ends)) return SystemError("create a pipe");
  return Pipe{Descriptor(ends[0]), Descriptor(ends[1])};
}

void AwaitHangUp(int fd, std::chrono::milliseconds limit) {
  pollfd output{.fd = fd, .events = POLLHUP};
  poll(&output, 1, static_cast<int>(limit.count()));
}

std::string Lend(int fd) {
  fcntl(fd, F_SETFD, 0);
  return std::to_string(fd);
}

Descriptor Borrow(std::string_view word) {
  int fd = -1;
  std::from_chars(word.data(), word.data() + word.size(), fd);
  return fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 ? Descriptor(fd) : Descriptor();
}

struct StoppableReader::State {
  int fd = -1;
  Pipe stop;
};

StoppableReader::StoppableReader() : state_(std::make_unique<State>()) {}
StoppableReader::~StoppableReader() = default;

Status StoppableReader::Open(int fd) {
  state_->fd = fd;
  DOCEX_ASSIGN(state_->stop, MakePipe());
  return {};
}

Result<size_t> StoppableReader::Read(std::span<uint8_t> buffer) {
  std::array<pollfd, 2> waiting{{{state_->fd, POLLIN, 0}, {state_->stop.reader.get(), POLLIN, 0}}};
  while (poll(waiting.data(), waiting.size(), -1) < 0) {
    if (errno != EINTR) return SystemError("wait for a pipe");
  }
  return waiting[0].revents == 0 ? 0 : ReadSome(state_->fd, buffer, "a pipe");
}

void StoppableReader::Stop() {
  static_cast<void>(WriteAll(state_->stop.writer.get(), AsBytes("."), "a pipe"));
}

}  // namespace os
}  // namespace docex
