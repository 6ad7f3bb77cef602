#include "plugin/io/spool.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>

#include "plugin/io/directory.h"

namespace docex {
namespace {

Result<Descriptor> CreateNameless(const std::string& directory) {
  Descriptor file(open(directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  if (file.is_open()) return file;
  std::string path = directory + "/docex-XXXXXX";
  file = Descriptor(mkostemp(path.data(), O_CLOEXEC));
  if (!file.is_open()) return SystemError("create a temporary file in", directory);
  unlink(path.c_str());
  return file;
}

Error WithWayOut(Error error, const std::string& directory) {
  if (directory == TemporaryRoot()) error.message += "; TMPDIR can name another folder";
  return error;
}

}  // namespace

std::string TemporaryRoot() {
  const char* preferred = std::getenv("TMPDIR");
  return preferred != nullptr && *preferred != '\0' ? preferred : "/tmp";
}

Status Spool::CheckRoom(uint64_t size) const {
  const std::string directory = directory_.empty() ? TemporaryRoot() : directory_;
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
    if (directory_.empty()) directory_ = TemporaryRoot();
    DOCEX_ASSIGN(file_, CreateNameless(directory_));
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
  if (lseek(file_.get(), 0, SEEK_SET) != 0) return SystemError("rewind a temporary file");
  return Input::FromDescriptor(std::move(file_), "a temporary file");
}

}  // namespace docex
