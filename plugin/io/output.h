// Output that appears whole or not at all.
#pragma once

#include <optional>

#include "plugin/io/spool.h"
#include "plugin/io/stamp.h"

namespace docex {

// Nothing reaches the destination before Commit, and an Output that is dropped leaves no trace.
// A regular file is written beside its destination, synced, then renamed, so a crash leaves the old
// file or the new one. It keeps the old file's mode, and a symbolic link is followed. Anything else
// (a pipe, a device) is spooled, and written at Commit.
class Output {
 public:
  // kCache skips the syncs, for a file that is verified when read and can be made again.
  enum class Durability { kSynced, kCache };

  // "-" is an ordinary name.
  static Result<Output> Create(const std::string& path,
                               Durability durability = Durability::kSynced);
  // Create, for a command-line argument: "-" is standard output.
  static Result<Output> CreateArgument(const std::string& argument);

  Output(Output&&) noexcept = default;
  ~Output();

  // Fails at once if the disk has no room for `size` bytes.
  Status CheckRoom(uint64_t size) const;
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
  Output() = default;
  static Output ToStream(Descriptor stream, std::string name);
  Status OpenBeside();
  Status Sync();
  Status Publish();

  std::string name_;       // As the user gave it.
  std::string path_;       // With symbolic links resolved.
  std::string temporary_;  // The file's name while it has one that is not `path_`.
  Descriptor file_;
  std::optional<Spool> spool_;
  Durability durability_ = Durability::kSynced;
  uint64_t written_ = 0;
  uint64_t flushing_ = 0;  // Writing to the disk has been started up to here.
};

// Whether two command-line arguments name one regular file.
bool WouldReplace(const std::string& output, const std::string& input);

// Replaces the file at `path` with `content`, as an Output does.
Status ReplaceFile(const std::string& path, ByteView content);

}  // namespace docex
