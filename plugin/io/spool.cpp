#include "plugin/io/spool.h"

#include "plugin/io/directory.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

Error WithWayOut(Error error, const std::string& directory) {
  if (directory == os::TemporaryRoot()) error.message += "; TMPDIR can name another folder";
  return error;
}

}  // namespace

Status Spool::CheckRoom(uint64_t size) const {
  const std::string directory = directory_.empty() ? os::TemporaryRoot() : directory_;
  const Status room = CheckRoomIn(directory, size, "a temporary file");
  return room.ok() ? room : WithWayOut(room.error(), directory);
}

Status Spool::Write(ByteView piece) {
  size_ += piece.size();
  if (memory_.size() + piece.size() > memory_limit_) return Spill(piece);
  memory_.insert(memory_.end(), piece.begin(), piece.end());
  return {};
}

Status Spool::Spill(ByteView piece) {
  if (!file_.is_open()) {
    if (directory_.empty()) directory_ = os::TemporaryRoot();
    file_ = os::CreateNameless(directory_);
    if (!file_.is_open()) return SystemError("create a temporary file in", directory_);
  }
  for (const ByteView part : {ByteView(memory_), piece}) {
    const Status written = WriteAll(file_.get(), part, directory_ + "/(temporary file)");
    if (!written.ok()) return WithWayOut(written.error(), directory_);
  }
  memory_.clear();
  return {};
}

Result<Input> Spool::Finish() {
  if (!file_.is_open()) return Input(std::move(memory_));
  DOCEX_TRY(Spill({}));
  memory_ = Bytes();
  if (!os::Rewind(file_.get())) return SystemError("rewind a temporary file");
  return Input::FromDescriptor(std::move(file_), "a temporary file");
}

}  // namespace docex
