#include "plugin/io/input.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "plugin/io/spool.h"

namespace docex {
namespace {

// Smaller files are read: that is as quick, holds no descriptor, and suits /proc and /sys.
constexpr off_t kLeastMappedSize = 64 << 10;
// Mapping all pages at once is quicker than a fault for every few, while they all fit in memory.
constexpr off_t kMostPopulatedSize = 256 << 20;

Status CheckStamp(const Descriptor& file, const Stamp& stamp, std::string_view name) {
  struct stat now {};
  if (fstat(file.get(), &now) != 0) return SystemError("read", name);
  if (Stamp(now) == stamp) return {};
  return Error{Fault::kIo, fmt::format("'{}' changed while it was read; try again when nothing "
                                       "is writing to it",
                                       name)};
}

}  // namespace

Result<Input> Input::Open(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.is_open()) return SystemError("open", path);
  return FromDescriptor(std::move(file), path);
}

Result<Input> Input::OpenArgument(const std::string& argument) {
  if (argument != "-") return Open(argument);
  return FromDescriptor(Descriptor(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)), "standard input");
}

Result<Input> Input::FromDescriptor(Descriptor file, std::string name) {
  struct stat status {};
  if (fstat(file.get(), &status) != 0) return SystemError("read", name);
  if (!S_ISREG(status.st_mode) || status.st_size < kLeastMappedSize) {
    Spool spool;
    DOCEX_TRY(ReadAll(file.get(), spool.sink(), name));
    DOCEX_TRY(CheckStamp(file, Stamp(status), name));
    return spool.Finish();
  }
  const auto size = static_cast<size_t>(status.st_size);
  const int flags = MAP_PRIVATE | (status.st_size <= kMostPopulatedSize ? MAP_POPULATE : 0);
  void* address = mmap(nullptr, size, PROT_READ, flags, file.get(), 0);
  if (address == MAP_FAILED) return SystemError("map", name);
  Input input;
  input.name_ = std::move(name);
  input.mapping_ = {address, Unmap{size}};
  input.start_ = std::clamp<off_t>(lseek(file.get(), 0, SEEK_CUR), 0, status.st_size);
  input.stamp_ = Stamp(status);
  if (status.st_nlink > 0) input.file_ = std::move(file);
  return input;
}

ByteView Input::view() const {
  if (!mapping_) return memory_;
  return ByteView(static_cast<const uint8_t*>(mapping_.get()), mapping_.get_deleter().size)
      .subspan(start_);
}

Status Input::CheckUnchanged() const {
  return file_.is_open() ? CheckStamp(file_, stamp_, name_) : Status();
}

void Input::Unmap::operator()(void* address) const { munmap(address, size); }

}  // namespace docex
