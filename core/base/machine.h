// All that the library asks of the operating system: pages for its large buffers, and one fact
// about the processor.
#pragma once

#include <span>
#include <string>

#include "docex/result.h"

namespace docex::machine {

// Addresses with nothing behind them yet.
Result<std::span<uint8_t>> ReserveAddresses(size_t size);
void ReleaseAddresses(std::span<uint8_t> addresses);
// Puts zeroed memory behind some of them, which start at a page.
bool BackWithMemory(std::span<uint8_t> addresses, bool huge_pages);

// A file without a name, which grows to stand behind more and more addresses. On Windows that is
// the system's paging file.
class BackingFile {
 public:
  // If `folder` is empty, the file goes in $TMPDIR or /tmp.
  explicit BackingFile(std::string folder) : folder_(std::move(folder)) {}
  BackingFile(const BackingFile&) = delete;
  ~BackingFile() { Close(); }

  Status Back(std::span<uint8_t> addresses);
  // The addresses stay valid.
  void Close();
  uint64_t size() const { return size_; }

 private:
  std::string folder_;
  uint64_t size_ = 0;
  [[maybe_unused]] int file_ = -1;
};

#if defined(__aarch64__)
// An Arm processor tells only the system.
bool HasPmull();
#endif

}  // namespace docex::machine
