#include "plugin/io/output.h"

#include <fmt/core.h>

#include <cstring>

#include "docex/digest.h"
#include "plugin/io/directory.h"
#include "plugin/io/sharing.h"
#include "plugin/io/temporary_name.h"
#include "plugin/io/write_ahead.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

// The disk works while we do, so that the final sync has little left.
constexpr uint64_t kFlushStep = uint64_t{4} << 20;
// The smallest hole that common file systems can make.
constexpr uint64_t kHoleSize = 4096;

bool IsAllZeros(ByteView bytes) {
  return bytes[0] == 0 && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0;
}

// The bytes of a file that take no space on its disk.
uint64_t BytesInHoles(const os::FileInfo& file) {
  return file.size - std::min(file.size, file.disk_size);
}

// How the names of all unfinished files for the destination `path` begin. A digest stands for the
// destination's own name, which may leave no room for more.
std::string UnfinishedPrefix(const std::string& path) {
  const Digest name = Sha256(AsBytes(os::NameOf(path)));
  return fmt::format(".docex-{}-", ToHex(ByteView(name).first(8)));
}

// Opens and locks an unfinished file, unless another process is at work on it. Its name can be
// guessed, so in a shared folder it may be another user's trap: only our own plain file will do.
Descriptor ClaimUnfinished(const std::string& path) {
  Descriptor file = os::Open(path, os::Access::kUpdatePlain);
  if (!file.is_open() || !os::TryLock(file.get(), /*exclusive=*/true)) return {};
  const os::FileInfo info = os::InfoOf(file.get());
  const bool ours = info.is_file() && info.names == 1 && os::IsOurs(file.get());
  // Its last writer may have finished, and renamed it, just before we got the lock.
  return ours && Stamp::Of(path) == Stamp(info) ? std::move(file) : Descriptor();
}

// Removes the unfinished files of other versions than `kept`, which nobody will ask for again.
void RemoveOutdated(const std::string& prefix, const std::string& kept) {
  for (const std::string& name : os::ListNames(os::FolderOf(kept))) {
    if (!name.starts_with(prefix) || name == os::NameOf(kept)) continue;
    const std::string path = os::FolderOf(kept) + name;
    if (const Descriptor file = ClaimUnfinished(path); file.is_open()) os::RemoveFile(path);
  }
}

}  // namespace

Result<Output> Output::Create(const std::string& path, Durability durability) {
  const os::FileInfo existing = os::InfoOf(path);
  if (!existing.exists() && (os::LastCause() != os::Cause::kMissing || path.empty())) {
    return SystemError("write", path);
  }
  if (existing.exists() && !existing.is_file()) {
    Descriptor stream = os::Open(path, os::Access::kWriteStream);
    if (!stream.is_open()) return SystemError("write", path);
    return ToStream(std::move(stream), path);
  }
  Output output;
  output.name_ = path;
  output.path_ = os::FollowLinks(path);
  output.durability_ = durability;
  DOCEX_TRY(output.OpenBeside());
  if (existing.exists()) {
    output.SetModel(output.path_, existing);
    output.replaces_model_ = true;
  } else {
    ApplySharing(output.path_, output.file_.get());
  }
  return output;
}

Result<Output> Output::CreateArgument(const std::string& argument) {
  // Such a name means the open file, at its position, and not the path that it was opened by.
  const std::optional<int> inherited =
      argument == "-" ? kStandardOutput : os::DescriptorNamed(argument);
  if (!inherited) return Create(argument);
  Descriptor stream = os::Duplicate(*inherited);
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
  resumed_ = Input();
  if (file_.is_open() && !temporary_.empty()) os::RemoveFile(temporary_);
}

// A file without a name leaves nothing behind even after SIGKILL. Not every file system has them.
Status Output::OpenBeside() {
  file_ = os::CreateUnnamed(os::FolderOf(path_));
  if (file_.is_open()) return {};
  RemoveAbandoned(os::FolderOf(path_));
  temporary_ = TemporaryName(os::FolderOf(path_));
  file_ = CreateLocked(temporary_);
  if (file_.is_open()) return {};
  const bool closed = os::LastCause() == os::Cause::kDenied;
  Error error = SystemError("write", name_);
  if (closed)
    error.message += "; docex writes a new file beside it, so its folder must be writable";
  return error;
}

void Output::SetModel(const std::string& path, const os::FileInfo& model) {
  model_ = model;
  model_path_ = path;
  // Private until Commit gives it the model's mode, which may be set-id or read-only.
  os::SetMode(file_.get(), 0600);
  if (BytesInHoles(model) > 0) os::AllowHoles(file_.get());
}

void Output::TakeAfter(const std::string& base) {
  if (spool_ || model_ || base == "-") return;
  if (const os::FileInfo info = os::InfoOf(base); info.is_file()) SetModel(base, info);
}

Result<ByteView> Output::Resume(const std::string& content_id) {
  if (spool_) return ByteView();
  const std::string prefix = UnfinishedPrefix(path_);
  const std::string path = fmt::format("{}{}{}.part", os::FolderOf(path_), prefix, content_id);
  RemoveOutdated(prefix, path);
  Descriptor earlier = ClaimUnfinished(path);
  if (!earlier.is_open()) {
    os::TryLock(file_.get(), /*exclusive=*/true);
    unfinished_ = path;
    return ByteView();
  }
  if (!temporary_.empty()) os::RemoveFile(temporary_);
  temporary_ = path;
  file_ = std::move(earlier);
  DOCEX_ASSIGN(resumed_, Input::FromDescriptor(os::Duplicate(file_.get()), path));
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
  return CheckRoomIn(os::FolderOf(path_), size - std::min(size, spared), "'" + name_ + "'");
}

// A device cannot be replaced in one step, so a write that runs off its end would leave neither
// the old content nor the new.
Status Output::CheckDeviceHolds(uint64_t size) const {
  if (os::InfoOf(file_.get()).kind != os::FileInfo::Kind::kDisk) return {};
  const std::optional<uint64_t> whole = os::DiskSize(file_.get());
  if (!whole) return SystemError("measure", name_);
  const uint64_t room = *whole - std::min(*whole, os::PositionOf(file_.get()));
  if (size <= room) return {};
  return Error{Fault::kIo, fmt::format("cannot write '{}': the device has room for {} bytes, and "
                                       "the file has {}; use a larger device",
                                       name_, room, size)};
}

// How much of the file gets no holes. A file that had none may have been filled on purpose, as a
// swap file or a database's log is.
uint64_t Output::ReservedSize() const {
  return model_ && BytesInHoles(*model_) == 0 ? model_->size : 0;
}

void Output::Expect(uint64_t position, ByteView bytes) {
  // Past the reserved part, a guess could fill a hole, or stand where nothing is written later.
  if (written_ > 0 || position + bytes.size() > ReservedSize()) return;
  if (!ahead_) {
    if (ReservedSize() < kFlushStep || !os::CanWriteBack(file_.get())) return;
    ahead_ = std::make_unique<WriteAhead>(file_.get());
  }
  ahead_->Guess(position, bytes);
}

void Output::StopExpecting() {
  if (ahead_) ahead_->Stop();
}

Status Output::WriteAt(uint64_t position, ByteView bytes) {
  if (bytes.empty() || (ahead_ && ahead_->Holds(position, bytes))) return {};
  return os::WriteAt(file_.get(), position, bytes) ? Status() : SystemError("write", name_);
}

Status Output::Write(ByteView piece) {
  if (spool_) return spool_->Write(piece);
  StopExpecting();
  // The name comes with the first bytes, so that an early kill leaves nothing. If it is taken, this
  // output just cannot be resumed.
  if (!unfinished_.empty() && !piece.empty()) MoveTo(std::exchange(unfinished_, {}));
  const uint64_t reserved = ReservedSize();
  size_t unwritten = 0;  // Where in `piece` the bytes after the last hole begin.
  for (size_t at = reserved - std::min(reserved, written_), size = 0; at < piece.size();
       at += size) {
    size = std::min<uint64_t>(piece.size() - at, kHoleSize - (written_ + at) % kHoleSize);
    if (!IsAllZeros(piece.subspan(at, size))) continue;
    DOCEX_TRY(WriteAt(written_ + unwritten, piece.subspan(unwritten, at - unwritten)));
    unwritten = at + size;
  }
  DOCEX_TRY(WriteAt(written_ + unwritten, piece.subspan(unwritten)));
  written_ += piece.size();
  const bool ends_in_hole = !piece.empty() && unwritten == piece.size();
  if (ends_in_hole && !os::Resize(file_.get(), written_)) return SystemError("write", name_);
  if (durability_ == Durability::kSynced && written_ - flushing_ >= kFlushStep) {
    os::StartWriteBack(file_.get(), flushing_, written_ - flushing_);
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
    return os::InfoOf(file_.get()).kind == os::FileInfo::Kind::kDisk ? Sync() : Status();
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
    if (!os::Resize(file_.get(), written_)) return SystemError("write", name_);
  }
  if (model_) os::CopyPermissions(model_path_, *model_, file_.get(), replaces_model_);
  if (durability_ != Durability::kSynced || os::Sync(file_.get())) return {};
  return SystemError("write", name_);
}

// Gives the file the name `path`, unless that is taken.
bool Output::MoveTo(const std::string& path) {
  const bool moved = temporary_.empty() ? os::GiveName(file_.get(), path)
                                        : !Exists(path) && os::Rename(temporary_, path);
  if (moved) temporary_ = path;
  return moved;
}

Status Output::Publish() {
  if (temporary_.empty() && !MoveTo(TemporaryName(os::FolderOf(path_)))) {
    return SystemError("write", name_);
  }
  if (!os::Rename(temporary_, path_)) return SystemError("replace", name_);
  temporary_.clear();
  // On Windows, nobody could replace it in turn.
  resumed_ = Input();
  file_.Close();
  // Best effort: the file is whole either way.
  if (durability_ == Durability::kSynced) os::SyncNames(os::FolderOf(path_));
  return {};
}

bool WouldReplace(const std::string& output, const std::string& input) {
  const os::FileInfo to = output == "-" ? os::FileInfo() : os::InfoOf(output);
  return to.is_file() && to.IsSameAs(input == "-" ? os::InfoOf(kStandardInput) : os::InfoOf(input));
}

bool IsOpenAs(const std::string& path, int fd) { return os::InfoOf(path).IsSameAs(os::InfoOf(fd)); }

Status ReplaceFile(const std::string& path, ByteView content) {
  DOCEX_ASSIGN(Output output, Output::Create(path));
  DOCEX_TRY(output.Write(content));
  return output.Commit();
}

}  // namespace docex
