// Buffered reading and writing on descriptors that someone else owns.
#pragma once

#include <optional>

#include "plugin/os/descriptor.h"

namespace docex {

class StreamReader {
 public:
  // Fills the front of a buffer, and returns how many bytes came; 0 at the end of the input.
  using Source = std::function<Result<size_t>(std::span<uint8_t>)>;

  // `name` is what errors call the other end.
  StreamReader(int fd, std::string name);
  StreamReader(Source source, std::string name)
      : source_(std::move(source)), name_(std::move(name)) {}
  // Reads from memory, for tests and fuzzers.
  StreamReader(ByteView bytes, std::string name)
      : name_(std::move(name)), buffer_(bytes.begin(), bytes.end()), end_(bytes.size()) {}

  // The buffered bytes, waiting for some if there are none. Empty at the end of the input.
  Result<ByteView> Peek();
  // Drops the first `size` bytes that Peek gave.
  void Skip(size_t size);
  // Copies exactly `size` bytes to `out`; an early end is an error.
  Status Copy(uint64_t size, const Sink& out);
  // Copies to `out` until the input ends.
  Status CopyRest(const Sink& out);
  // As Copy. Memory grows only as the bytes arrive.
  Result<std::string> Read(uint64_t size);
  // The next line without its terminator, or nothing at the end of the input. At most 1 MiB.
  Result<std::optional<std::string>> ReadLine(char terminator = '\n');

  uint64_t bytes_read() const { return bytes_read_; }
  const std::string& name() const { return name_; }

 private:
  Error EndedEarly() const;

  Source source_;
  std::string name_;
  Bytes buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
  uint64_t bytes_read_ = 0;
};

// Nothing is sure to be sent before Flush.
class StreamWriter {
 public:
  StreamWriter(int fd, std::string name) : fd_(fd), name_(std::move(name)) {}

  Status Write(ByteView bytes);
  Status Write(std::string_view text) { return Write(AsBytes(text)); }
  // Valid until the writer is moved or destroyed.
  Sink sink() {
    return [this](ByteView piece) { return Write(piece); };
  }
  Status Flush();

  uint64_t bytes_written() const { return bytes_written_; }

 private:
  int fd_;
  std::string name_;
  Bytes buffer_;
  uint64_t bytes_written_ = 0;
};

}  // namespace docex
