#include "plugin/os/descriptor.h"

#include <fmt/core.h>

namespace docex {

Error SystemError(std::string_view action) {
  const bool full = os::LastCause() == os::Cause::kNoSpace;
  return {Fault::kIo, fmt::format("cannot {}: {}{}", action, os::LastReason(),
                                  full ? "; free some space and try again" : "")};
}

Error SystemError(std::string_view action, std::string_view name) {
  // First, since anything else may overwrite the cause.
  Error error = SystemError(action);
  error.message.insert(error.message.find(action) + action.size(), fmt::format(" '{}'", name));
  return error;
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
