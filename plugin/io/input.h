// A whole input as one view, without holding it on the heap.
#pragma once

#include "plugin/io/stamp.h"
#include "plugin/os/descriptor.h"

namespace docex {

// The view stays valid while the Input lives, also when it is moved. Windows does not replace a
// file that is mapped, so drop the Input before that, or use Copy.
class Input {
 public:
  // An empty input.
  Input() = default;
  explicit Input(Bytes bytes) : memory_(std::move(bytes)) {}

  // Maps a regular file, and spools anything else, such as a pipe. "-" is an ordinary name.
  static Result<Input> Open(const std::string& path);
  // Open, for a file that will be replaced while its content is still needed.
  static Result<Input> Copy(const std::string& path);
  // Open, for a command-line argument: "-" is standard input.
  static Result<Input> OpenArgument(const std::string& argument);
  // As Open, from the descriptor's position. `name` is what errors call it.
  static Result<Input> FromDescriptor(Descriptor file, std::string name);

  ByteView view() const;
  // Fails if the file was written to since it was opened. Call it before publishing a result.
  Status CheckUnchanged() const;

 private:
  std::string name_;
  Bytes memory_;
  os::Mapping mapping_;
  size_t start_ = 0;
  Descriptor file_;  // Open only while others can reach the file.
  Stamp stamp_;
};

}  // namespace docex
