#include "plugin/io/input.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/io/spool.h"

namespace docex {
namespace {

// Smaller files are read: that is as quick, holds no descriptor, and suits the kernel's own.
constexpr uint64_t kLeastMappedSize = 64 << 10;
// Mapping all pages at once is quicker than a fault for every few, while they all fit in memory.
constexpr uint64_t kMostPopulatedSize = 256 << 20;

Status CheckStamp(const Descriptor& file, const Stamp& stamp, std::string_view name) {
  const os::FileInfo now = os::InfoOf(file.get());
  if (!now.exists()) return SystemError("read", name);
  if (Stamp(now) == stamp) return {};
  return Error{Fault::kIo, fmt::format("'{}' changed while it was read; try again when nothing "
                                       "is writing to it",
                                       name)};
}

Result<Input> ReadIntoSpool(const Descriptor& file, const Stamp& stamp, std::string_view name) {
  Spool spool;
  DOCEX_TRY(ReadAll(file.get(), spool.sink(), name));
  DOCEX_TRY(CheckStamp(file, stamp, name));
  return spool.Finish();
}

}  // namespace

Result<Input> Input::Open(const std::string& path) {
  Descriptor file = os::Open(path, os::Access::kRead);
  if (!file.is_open()) return SystemError("open", path);
  return FromDescriptor(std::move(file), path);
}

Result<Input> Input::Copy(const std::string& path) {
  const Descriptor file = os::Open(path, os::Access::kRead);
  if (!file.is_open()) return SystemError("open", path);
  return ReadIntoSpool(file, Stamp(os::InfoOf(file.get())), path);
}

Result<Input> Input::OpenArgument(const std::string& argument) {
  if (argument != "-") return Open(argument);
  return FromDescriptor(os::Duplicate(kStandardInput), "standard input");
}

Result<Input> Input::FromDescriptor(Descriptor file, std::string name) {
  const os::FileInfo info = os::InfoOf(file.get());
  if (!info.exists()) return SystemError("read", name);
  if (!info.is_file() || info.size < kLeastMappedSize)
    return ReadIntoSpool(file, Stamp(info), name);
  Input input;
  input.mapping_ = os::Mapping(file.get(), info.size, /*eager=*/info.size <= kMostPopulatedSize);
  if (input.mapping_.view().empty()) return SystemError("map", name);
  input.name_ = std::move(name);
  input.start_ = std::min(os::PositionOf(file.get()), info.size);
  input.stamp_ = Stamp(info);
  if (info.names > 0) input.file_ = std::move(file);
  return input;
}

ByteView Input::view() const {
  return mapping_.view().empty() ? ByteView(memory_) : mapping_.view().subspan(start_);
}

Status Input::CheckUnchanged() const {
  return file_.is_open() ? CheckStamp(file_, stamp_, name_) : Status();
}

}  // namespace docex
