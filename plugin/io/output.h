// Output that appears whole or not at all.
#pragma once

#include <optional>

#include "plugin/io/spool.h"
#include "plugin/io/stamp.h"

namespace docex {

class WriteAhead;

// Nothing reaches the destination before Commit, and an Output that is dropped leaves no trace.
// A regular file is written beside its destination, synced, then renamed, so a crash leaves the old
// file or the new one. It keeps the old file's mode, and a symbolic link is followed. Blocks of
// zeros become holes, except where the old file had reserved its space. Anything else (a pipe, a
// device) is spooled, and written at Commit.
class Output {
 public:
  // kCache skips the syncs, for a file that is verified when read and can be made again.
  enum class Durability { kSynced, kCache };

  // "-" is an ordinary name.
  static Result<Output> Create(const std::string& path,
                               Durability durability = Durability::kSynced);
  // Create, for a command-line argument: "-" is standard output.
  static Result<Output> CreateArgument(const std::string& argument);

  Output(Output&&) noexcept;
  ~Output();

  // For a new version of the file `base`, a command-line argument: if the destination does not
  // exist yet, it takes the mode of `base`, and is sparse if that is. Call it before writing.
  void TakeAfter(const std::string& base);

  // Makes the output outlive a kill, in a hidden file beside the destination. `content_id` names
  // what is being written, in letters and digits. Returns what an earlier process had written of
  // the same content, which Write then continues; the caller must verify it. Call it before
  // writing.
  Result<ByteView> Resume(const std::string& content_id);
  // After Resume: leaves the hidden file for a later process, when this Output is dropped.
  void KeepUnfinished();

  // Fails at once if the disk or the device has no room for `size` bytes in all.
  Status CheckRoom(uint64_t size) const;
  // Before the first Write: says that `bytes` will probably be written at `position`, so that the
  // disk can start on them. They must stay valid until then, until StopExpecting, or until the
  // Output is dropped.
  void Expect(uint64_t position, ByteView bytes);
  void StopExpecting();
  Status Write(ByteView piece);
  // Valid until the Output is moved or destroyed.
  Sink sink() {
    return [this](ByteView piece) { return Write(piece); };
  }
  Status Commit();
  // Commit, unless the destination has changed since it had this stamp: for a result made from the
  // file that it replaces, since whatever was written to that meanwhile would be lost.
  Status CommitOver(const Stamp& replaced);
  // The check that CommitOver makes.
  Status CheckStill(const Stamp& replaced) const;

 private:
  Output();
  static Output ToStream(Descriptor stream, std::string name);
  Status OpenBeside();
  void SetModel(const std::string& path, const os::FileInfo& model);
  Status CheckDeviceHolds(uint64_t size) const;
  uint64_t ReservedSize() const;
  Status WriteAt(uint64_t position, ByteView bytes);
  bool MoveTo(const std::string& path);
  Status Sync();
  Status Publish();

  std::string name_;       // As the user gave it.
  std::string path_;       // With symbolic links resolved.
  std::string temporary_;  // The file's name while it has one that is not `path_`.
  Descriptor file_;
  std::unique_ptr<WriteAhead> ahead_;
  std::optional<Spool> spool_;
  // The file that this is a new version of: the one that it replaces, or else its base.
  std::optional<os::FileInfo> model_;
  std::string model_path_;
  bool replaces_model_ = false;
  std::string unfinished_;  // The name under which a later process would look for the file.
  Input resumed_;
  Durability durability_ = Durability::kSynced;
  uint64_t written_ = 0;
  uint64_t flushing_ = 0;  // Writing to the disk has been started up to here.
};

// Whether two command-line arguments name one regular file.
bool WouldReplace(const std::string& output, const std::string& input);

// Whether `path` leads to what is open as `fd`, as the name of standard output does for 1.
bool IsOpenAs(const std::string& path, int fd);

// Replaces the file at `path` with `content`, as an Output does.
Status ReplaceFile(const std::string& path, ByteView content);

}  // namespace docex
