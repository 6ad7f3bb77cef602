#include "plugin/io/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <climits>

#include "plugin/io/directory.h"
#include "plugin/io/sharing.h"
#include "plugin/io/temporary_name.h"

namespace docex {
namespace {

// The disk works while we do, so that the final sync has little left.
constexpr uint64_t kFlushStep = uint64_t{4} << 20;
constexpr int kMaxLinks = 40;

std::string DirectoryOf(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

// Unlike realpath, this also follows a link whose target does not exist yet.
std::string FollowLinks(std::string path) {
  std::string target(PATH_MAX, '\0');
  for (int i = 0; i < kMaxLinks; ++i) {
    const ssize_t size = readlink(path.c_str(), target.data(), target.size());
    if (size <= 0) break;
    path = (target[0] == '/' ? "" : DirectoryOf(path)) + target.substr(0, size);
  }
  return path;
}

std::string ProcessLink(const Descriptor& file) {
  return fmt::format("/proc/self/fd/{}", file.get());
}

// Such a name means the open file, at its position, and not the path that it was opened by.
std::optional<int> InheritedDescriptor(std::string_view name) {
  if (name == "-" || name == "/dev/stdout") return STDOUT_FILENO;
  if (name == "/dev/stderr") return STDERR_FILENO;
  for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
    if (!name.starts_with(folder)) continue;
    int fd = -1;
    const char* end = name.data() + name.size();
    if (std::from_chars(name.data() + folder.size(), end, fd).ptr == end) return fd;
  }
  return std::nullopt;
}

}  // namespace

Result<Output> Output::Create(const std::string& path, Durability durability) {
  struct stat existing {};
  const bool exists = stat(path.c_str(), &existing) == 0;
  if (!exists && (errno != ENOENT || path.empty())) return SystemError("write", path);
  if (exists && !S_ISREG(existing.st_mode)) {
    Descriptor stream(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (!stream.is_open()) return SystemError("write", path);
    return ToStream(std::move(stream), path);
  }
  Output output;
  output.name_ = path;
  output.path_ = FollowLinks(path);
  output.durability_ = durability;
  DOCEX_TRY(output.OpenBeside());
  if (exists) {
    // Only root may give a file away. Where it cannot keep its owner, it loses its set-id bits.
    const bool same_owner = fchown(output.file_.get(), existing.st_uid, existing.st_gid) == 0;
    fchmod(output.file_.get(), existing.st_mode & (same_owner ? 07777 : 0777));
  } else {
    ApplySharing(output.path_, output.file_.get());
  }
  return output;
}

Result<Output> Output::CreateArgument(const std::string& argument) {
  const std::optional<int> inherited = InheritedDescriptor(argument);
  if (!inherited) return Create(argument);
  Descriptor stream(fcntl(*inherited, F_DUPFD_CLOEXEC, 0));
  if (!stream.is_open()) return SystemError("write", argument);
  return ToStream(std::move(stream), argument == "-" ? "standard output" : argument);
}

Output Output::ToStream(Descriptor stream, std::string name) {
  Output output;
  output.name_ = std::move(name);
  output.file_ = std::move(stream);
  output.spool_.emplace();
  return output;
}

Output::~Output() {
  if (file_.is_open() && !temporary_.empty()) unlink(temporary_.c_str());
}

// A file without a name leaves nothing behind even after SIGKILL. Not every file system has them.
Status Output::OpenBeside() {
  file_ = Descriptor(open(DirectoryOf(path_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
  if (file_.is_open() && access(ProcessLink(file_).c_str(), F_OK) == 0) return {};
  RemoveAbandoned(DirectoryOf(path_));
  temporary_ = TemporaryName(DirectoryOf(path_));
  file_ = CreateLocked(temporary_);
  if (file_.is_open()) return {};
  const bool closed = errno == EACCES || errno == EROFS;
  Error error = SystemError("write", name_);
  if (closed)
    error.message += "; docex writes a new file beside it, so its folder must be writable";
  return error;
}

Status Output::CheckRoom(uint64_t size) const {
  if (spool_) return spool_->CheckRoom(size);
  return CheckRoomIn(DirectoryOf(path_), size, "'" + name_ + "'");
}

Status Output::Write(ByteView piece) {
  if (spool_) return spool_->Write(piece);
  DOCEX_TRY(WriteAll(file_.get(), piece, name_));
  written_ += piece.size();
  if (durability_ == Durability::kSynced && written_ - flushing_ >= kFlushStep) {
    sync_file_range(file_.get(), flushing_, written_ - flushing_, SYNC_FILE_RANGE_WRITE);
    flushing_ = written_;
  }
  return {};
}

Status Output::Commit() {
  if (spool_) {
    DOCEX_ASSIGN(const Input content, spool_->Finish());
    return WriteAll(file_.get(), content.view(), name_);
  }
  DOCEX_TRY(Sync());
  return Publish();
}

Status Output::CommitOver(const Stamp& replaced) {
  if (spool_) return Commit();
  // The slow part comes first, so that the check is right before the rename.
  DOCEX_TRY(Sync());
  DOCEX_TRY(CheckStill(replaced));
  return Publish();
}

Status Output::CheckStill(const Stamp& replaced) const {
  if (spool_ || Stamp::Of(path_) == replaced) return {};
  return Error{Fault::kIo, fmt::format("'{}' changed meanwhile, so it was not replaced; try again "
                                       "when nothing is writing to it",
                                       name_)};
}

Status Output::Sync() {
  if (durability_ != Durability::kSynced || fsync(file_.get()) == 0) return {};
  return SystemError("write", name_);
}

Status Output::Publish() {
  if (temporary_.empty()) {
    temporary_ = TemporaryName(DirectoryOf(path_));
    if (linkat(AT_FDCWD, ProcessLink(file_).c_str(), AT_FDCWD, temporary_.c_str(),
               AT_SYMLINK_FOLLOW) != 0) {
      return SystemError("write", name_);
    }
  }
  if (rename(temporary_.c_str(), path_.c_str()) != 0) return SystemError("replace", name_);
  temporary_.clear();
  if (durability_ == Durability::kSynced) {
    // Best effort: the file is whole either way, and some file systems cannot sync a folder.
    const Descriptor directory(open(DirectoryOf(path_).c_str(), O_RDONLY | O_CLOEXEC));
    if (directory.is_open()) fsync(directory.get());
  }
  return {};
}

bool WouldReplace(const std::string& output, const std::string& input) {
  struct stat from {};
  struct stat to {};
  const int found = input == "-" ? fstat(STDIN_FILENO, &from) : stat(input.c_str(), &from);
  return found == 0 && output != "-" && stat(output.c_str(), &to) == 0 && S_ISREG(to.st_mode) &&
         from.st_dev == to.st_dev && from.st_ino == to.st_ino;
}

Status ReplaceFile(const std::string& path, ByteView content) {
  DOCEX_ASSIGN(Output output, Output::Create(path));
  DOCEX_TRY(output.Write(content));
  return output.Commit();
}

}  // namespace docex
