#include "plugin/io/pump.h"

namespace docex {

Status Pump::Start(int fd, Sink out, std::function<void()> at_end) {
  DOCEX_TRY(reader_.Open(fd));
  thread_ = std::thread([this, out = std::move(out), at_end = std::move(at_end)] {
    Copy(out);
    if (at_end) at_end();
  });
  return {};
}

void Pump::Stop() {
  if (!thread_.joinable()) return;
  reader_.Stop();
  thread_.join();
}

void Pump::Copy(const Sink& out) {
  Bytes buffer(size_t{1} << 16);
  for (;;) {
    const Result<size_t> count = reader_.Read(buffer);
    if (!count.ok() || *count == 0 || !out({buffer.data(), *count}).ok()) return;
  }
}

}  // namespace docex
