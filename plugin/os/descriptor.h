// Open files and pipes, and why a call of the system failed. All bytes pass unchanged.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <utility>

#include "docex/bytes.h"

namespace docex {

// A descriptor is a number on every system, and these three are the same on each.
inline constexpr int kStandardInput = 0;
inline constexpr int kStandardOutput = 1;
inline constexpr int kStandardError = 2;

// Owns a descriptor, which the programs that we start do not inherit.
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

// "cannot <action>: <why this thread's last call of the system failed>", as kIo.
Error SystemError(std::string_view action);
// "cannot <action> '<name>': <the same>".
Error SystemError(std::string_view action, std::string_view name);

// In these, `name` is what an error calls the file.
Status WriteAll(int fd, ByteView bytes, std::string_view name);
// Returns how many bytes came; 0 at the end of the input.
Result<size_t> ReadSome(int fd, std::span<uint8_t> buffer, std::string_view name);
// Copies to `out` until the input ends.
Status ReadAll(int fd, const Sink& out, std::string_view name);

namespace os {

// In this namespace, false or a closed descriptor is a failure, which these two then explain.
enum class Cause {
  kMissing,
  kNotAFolder,
  kExists,
  kDenied,
  kNoSpace,
  kOtherDisk,
  kNoReader,
  kOther
};
Cause LastCause();
std::string LastReason();

Descriptor Duplicate(int fd);
bool IsTerminal(int fd);

struct Pipe {
  Descriptor reader;
  Descriptor writer;
};
Result<Pipe> MakePipe();
// Waits until nobody reads the pipe that `fd` writes to, but no longer than `limit`.
void AwaitHangUp(int fd, std::chrono::milliseconds limit);

// Gives a word with which a program that we start, or one that it starts, can Borrow `fd` for as
// long as we keep that open.
std::string Lend(int fd);
Descriptor Borrow(std::string_view word);

// Reads a pipe until another thread has had enough.
class StoppableReader {
 public:
  StoppableReader();
  ~StoppableReader();

  // `fd` must outlive this.
  Status Open(int fd);
  // As ReadSome. After Stop, the input ends with what has already arrived.
  Result<size_t> Read(std::span<uint8_t> buffer);
  void Stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace os
}  // namespace docex
