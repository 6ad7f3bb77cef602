#include "plugin/io/descriptor.h"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace docex {
namespace {

// Whether a failed call is worth repeating. An inherited descriptor may be non-blocking.
bool Retry(int fd, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd wanted{fd, event, 0};
  return poll(&wanted, 1, -1) >= 0 || errno == EINTR;
}

}  // namespace

void Descriptor::Close() {
  if (fd_ >= 0) close(std::exchange(fd_, -1));
}

Error SystemError(std::string_view action) {
  const int code = errno;
  const char* advice = code == ENOSPC || code == EDQUOT ? "; free some space and try again" : "";
  return {Fault::kIo, fmt::format("cannot {}: {}{}", action, std::strerror(code), advice)};
}

Error SystemError(std::string_view action, std::string_view name) {
  const int code = errno;
  const std::string subject = fmt::format("{} '{}'", action, name);
  errno = code;
  return SystemError(subject);
}

Status WriteAll(int fd, ByteView bytes, std::string_view name) {
  while (!bytes.empty()) {
    const ssize_t written = write(fd, bytes.data(), bytes.size());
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
    const ssize_t count = read(fd, buffer.data(), buffer.size());
    if (count >= 0) return static_cast<size_t>(count);
    if (!Retry(fd, POLLIN)) return SystemError("read", name);
  }
}

Status ReadAll(int fd, const Sink& out, std::string_view name) {
  Bytes buffer(size_t{1} << 16);
  for (;;) {
    DOCEX_ASSIGN(const size_t count, ReadSome(fd, buffer, name));
    if (count == 0) return {};
    DOCEX_TRY(out({buffer.data(), count}));
  }
}

}  // namespace docex
