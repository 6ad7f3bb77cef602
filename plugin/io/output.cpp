#include "plugin/io/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/fs.h>
#include <linux/magic.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <climits>
#include <cstring>
#include <filesystem>

#include "docex/digest.h"
#include "plugin/io/directory.h"
#include "plugin/io/sharing.h"
#include "plugin/io/temporary_name.h"
#include "plugin/io/write_ahead.h"

namespace docex {
namespace {

// The disk works while we do, so that the final sync has little left.
constexpr uint64_t kFlushStep = uint64_t{4} << 20;
constexpr int kMaxLinks = 40;
// The smallest hole that common file systems can make.
constexpr uint64_t kHoleSize = 4096;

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

bool IsAllZeros(ByteView bytes) {
  return bytes[0] == 0 && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0;
}

bool IsInMemory(const Descriptor& file) {
  struct statfs system {};
  return fstatfs(file.get(), &system) == 0 && system.f_type == TMPFS_MAGIC;
}

// The bytes of a file that take no space on its disk.
uint64_t BytesInHoles(const struct stat& file) {
  return std::max<int64_t>(0, file.st_size - file.st_blocks * S_BLKSIZE);
}

// How the names of all unfinished files for the destination `path` begin. A digest stands for the
// destination's own name, which may leave no room for more.
std::string UnfinishedPrefix(const std::string& path) {
  const Digest name = Sha256(AsBytes(std::filesystem::path(path).filename().native()));
  return fmt::format(".docex-{}-", ToHex(ByteView(name).first(8)));
}

// Opens and locks an unfinished file, unless another process is at work on it. Its name can be
// guessed, so in a shared folder it may be another user's trap: only our own plain file will do.
Descriptor ClaimUnfinished(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  struct stat status {};
  const bool ours = file.is_open() && flock(file.get(), LOCK_EX | LOCK_NB) == 0 &&
                    fstat(file.get(), &status) == 0 && S_ISREG(status.st_mode) &&
                    status.st_uid == geteuid() && status.st_nlink == 1;
  // Its last writer may have finished, and renamed it, just before we got the lock.
  return ours && Stamp::Of(path) == Stamp(status) ? std::move(file) : Descriptor();
}

// Removes the unfinished files of other versions than `kept`, which nobody will ask for again.
void RemoveOutdated(const std::string& prefix, const std::filesystem::path& kept) {
  std::error_code error;
  for (std::filesystem::directory_iterator entry(kept.parent_path(), error), end;
       !error && entry != end; entry.increment(error)) {
    const std::filesystem::path name = entry->path().filename();
    if (!name.native().starts_with(prefix) || name == kept.filename()) continue;
    if (const Descriptor file = ClaimUnfinished(entry->path()); file.is_open()) {
      unlink(entry->path().c_str());
    }
  }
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
    output.SetModel(existing);
    output.replaces_model_ = true;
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

Output::Output() = default;
Output::Output(Output&&) noexcept = default;

Output::~Output() {
  if (file_.is_open() && !temporary_.empty()) unlink(temporary_.c_str());
}

// A file without a name leaves nothing behind even after SIGKILL. Not every file system has them.
Status Output::OpenBeside() {
  file_ = Descriptor(open(DirectoryOf(path_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666));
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

void Output::SetModel(const struct stat& model) {
  model_ = model;
  // Private until Commit gives it the model's mode, which may be set-id or read-only.
  fchmod(file_.get(), S_IRUSR | S_IWUSR);
}

void Output::TakeAfter(const std::string& base) {
  struct stat status {};
  if (spool_ || model_ || base == "-" || stat(base.c_str(), &status) != 0) return;
  if (S_ISREG(status.st_mode)) SetModel(status);
}

Result<ByteView> Output::Resume(const std::string& content_id) {
  if (spool_) return ByteView();
  const std::string prefix = UnfinishedPrefix(path_);
  const std::string path = fmt::format("{}{}{}.part", DirectoryOf(path_), prefix, content_id);
  RemoveOutdated(prefix, path);
  Descriptor earlier = ClaimUnfinished(path);
  if (!earlier.is_open()) {
    flock(file_.get(), LOCK_EX | LOCK_NB);
    unfinished_ = path;
    return ByteView();
  }
  if (!temporary_.empty()) unlink(temporary_.c_str());
  temporary_ = path;
  file_ = std::move(earlier);
  DOCEX_ASSIGN(resumed_,
               Input::FromDescriptor(Descriptor(fcntl(file_.get(), F_DUPFD_CLOEXEC, 0)), path));
  written_ = resumed_.view().size();
  return resumed_.view();
}

void Output::KeepUnfinished() {
  if (temporary_.ends_with(".part")) temporary_.clear();
}

Status Output::CheckRoom(uint64_t size) const {
  if (spool_) {
    DOCEX_TRY(CheckDeviceHolds(size));
    return spool_->CheckRoom(size);
  }
  // The new version of a sparse file is likely to have about the same holes.
  const uint64_t spared = std::max(written_, model_ ? BytesInHoles(*model_) : 0);
  return CheckRoomIn(DirectoryOf(path_), size - std::min(size, spared), "'" + name_ + "'");
}

// A device cannot be replaced in one step, so a write that runs off its end would leave neither
// the old content nor the new.
Status Output::CheckDeviceHolds(uint64_t size) const {
  struct stat status {};
  uint64_t room = 0;
  if (fstat(file_.get(), &status) != 0 || !S_ISBLK(status.st_mode)) return {};
  if (ioctl(file_.get(), BLKGETSIZE64, &room) != 0) return SystemError("measure", name_);
  room -= std::clamp<off_t>(lseek(file_.get(), 0, SEEK_CUR), 0, room);
  if (size <= room) return {};
  return Error{Fault::kIo, fmt::format("cannot write '{}': the device has room for {} bytes, and "
                                       "the file has {}; use a larger device",
                                       name_, room, size)};
}

// How much of the file gets no holes. A file that had none may have been filled on purpose, as a
// swap file or a database's log is.
uint64_t Output::ReservedSize() const {
  return model_ && BytesInHoles(*model_) == 0 ? model_->st_size : 0;
}

void Output::Expect(uint64_t position, ByteView bytes) {
  // Past the reserved part, a guess could fill a hole, or stand where nothing is written later.
  if (written_ > 0 || position + bytes.size() > ReservedSize()) return;
  if (!ahead_) {
    if (ReservedSize() < kFlushStep || IsInMemory(file_)) return;
    ahead_ = std::make_unique<WriteAhead>(file_.get());
  }
  ahead_->Guess(position, bytes);
}

Status Output::WriteAt(uint64_t position, ByteView bytes) {
  if (bytes.empty() || (ahead_ && ahead_->Holds(position, bytes))) return {};
  if (lseek(file_.get(), position, SEEK_SET) < 0) return SystemError("write", name_);
  return WriteAll(file_.get(), bytes, name_);
}

Status Output::Write(ByteView piece) {
  if (spool_) return spool_->Write(piece);
  if (ahead_) ahead_->Stop();
  // The name comes with the first bytes, so that an early kill leaves nothing. If it is taken, this
  // output just cannot be resumed.
  if (!unfinished_.empty() && !piece.empty()) MoveTo(std::exchange(unfinished_, {}));
  const uint64_t reserved = ReservedSize();
  size_t unwritten = 0;  // Where in `piece` the bytes after the last hole begin.
  for (size_t at = reserved - std::min(reserved, written_), size = 0; at < piece.size();
       at += size) {
    size = std::min(piece.size() - at, kHoleSize - (written_ + at) % kHoleSize);
    if (!IsAllZeros(piece.subspan(at, size))) continue;
    DOCEX_TRY(WriteAt(written_ + unwritten, piece.subspan(unwritten, at - unwritten)));
    unwritten = at + size;
  }
  DOCEX_TRY(WriteAt(written_ + unwritten, piece.subspan(unwritten)));
  written_ += piece.size();
  const bool ends_in_hole = !piece.empty() && unwritten == piece.size();
  if (ends_in_hole && ftruncate(file_.get(), written_) != 0) return SystemError("write", name_);
  if (durability_ == Durability::kSynced && written_ - flushing_ >= kFlushStep) {
    sync_file_range(file_.get(), flushing_, written_ - flushing_, SYNC_FILE_RANGE_WRITE);
    flushing_ = written_;
  }
  return {};
}

Status Output::Commit() {
  if (spool_) {
    DOCEX_ASSIGN(const Input content, spool_->Finish());
    DOCEX_TRY(CheckDeviceHolds(content.view().size()));
    DOCEX_TRY(WriteAll(file_.get(), content.view(), name_));
    // A disk reports a failed write only now. A pipe or a terminal has nothing to sync.
    struct stat status {};
    const bool is_disk = fstat(file_.get(), &status) == 0 && S_ISBLK(status.st_mode);
    return is_disk ? Sync() : Status();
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
  if (ahead_) {
    ahead_->Stop();
    if (ftruncate(file_.get(), written_) != 0) return SystemError("write", name_);
  }
  if (model_) {
    // Only root may give a file away. Where it cannot keep its owner, it loses its set-id bits. A
    // file under a new name is ours, and takes only the group that its mode was meant for.
    const uid_t owner = replaces_model_ ? model_->st_uid : geteuid();
    const bool same_owner = fchown(file_.get(), owner, model_->st_gid) == 0 && replaces_model_;
    fchmod(file_.get(), model_->st_mode & (same_owner ? 07777 : 0777));
  }
  if (durability_ != Durability::kSynced || fsync(file_.get()) == 0) return {};
  return SystemError("write", name_);
}

// Gives the file the name `path`, unless that is taken.
bool Output::MoveTo(const std::string& path) {
  const bool moved = temporary_.empty()
                         ? linkat(AT_FDCWD, ProcessLink(file_).c_str(), AT_FDCWD, path.c_str(),
                                  AT_SYMLINK_FOLLOW) == 0
                         : !Exists(path) && rename(temporary_.c_str(), path.c_str()) == 0;
  if (moved) temporary_ = path;
  return moved;
}

Status Output::Publish() {
  if (temporary_.empty() && !MoveTo(TemporaryName(DirectoryOf(path_)))) {
    return SystemError("write", name_);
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
