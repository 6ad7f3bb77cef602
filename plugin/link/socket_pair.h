// A line between two threads or processes on this machine.
#pragma once

#include <sys/socket.h>

#include <array>

#include "plugin/io/descriptor.h"

namespace docex::link {

struct SocketPair {
  Descriptor near;
  Descriptor far;
};

inline Result<SocketPair> MakeSocketPair() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    return SystemError("create a socket");
  }
  return SocketPair{Descriptor(ends[0]), Descriptor(ends[1])};
}

}  // namespace docex::link
