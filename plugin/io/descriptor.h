// File descriptors, and the system calls on them that need a loop.
#pragma once

#include <string>
#include <utility>

#include "docex/bytes.h"

namespace docex {

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int fd) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor() { Close(); }

  void Close();
  int get() const { return fd_; }
  bool is_open() const { return fd_ >= 0; }

 private:
  int fd_ = -1;
};

// "cannot <action>: <what errno says>", as kIo.
Error SystemError(std::string_view action);
// "cannot <action> '<name>': <what errno says>", as kIo.
Error SystemError(std::string_view action, std::string_view name);

// In these, `name` is what an error calls the file.
Status WriteAll(int fd, ByteView bytes, std::string_view name);
// Returns how many bytes came; 0 at the end of the input.
Result<size_t> ReadSome(int fd, std::span<uint8_t> buffer, std::string_view name);
// Copies to `out` until the input ends.
Status ReadAll(int fd, const Sink& out, std::string_view name);

}  // namespace docex
