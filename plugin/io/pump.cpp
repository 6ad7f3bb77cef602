#include "plugin/io/pump.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <array>
#include <cerrno>

namespace docex {

Status Pump::Start(int fd, Sink out, std::function<void()> at_end) {
  stop_ = Descriptor(eventfd(0, EFD_CLOEXEC));
  if (!stop_.is_open()) return SystemError("create an event");
  thread_ = std::thread([this, fd, out = std::move(out), at_end = std::move(at_end)] {
    Copy(fd, out);
    if (at_end) at_end();
  });
  return {};
}

void Pump::Stop() {
  if (!thread_.joinable()) return;
  eventfd_write(stop_.get(), 1);
  thread_.join();
}

void Pump::Copy(int fd, const Sink& out) const {
  Bytes buffer(size_t{1} << 16);
  for (;;) {
    std::array<pollfd, 2> waiting{{{fd, POLLIN, 0}, {stop_.get(), POLLIN, 0}}};
    if (poll(waiting.data(), waiting.size(), -1) < 0 && errno == EINTR) continue;
    if (waiting[0].revents == 0) return;
    const Result<size_t> count = ReadSome(fd, buffer, "a pipe");
    if (!count.ok() || *count == 0 || !out({buffer.data(), *count}).ok()) return;
  }
}

}  // namespace docex
