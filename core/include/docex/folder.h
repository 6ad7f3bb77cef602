// Summaries of folders. A folder is written as one canonical *stream*, which is then summarized and
// applied as any file is. docs/formats/summaries.md describes the bytes.
//
//   sender:    FolderWriter for each version, then SummarizeFolder
//   receiver:  CallRoll, FolderWriter for all that it did not add, Apply, then ParseFolder
#pragma once

#include "docex/summary.h"

namespace docex {

inline constexpr size_t kMaxFolderEntries = size_t{1} << 20;
inline constexpr size_t kMaxPathSize = 4000;
inline constexpr size_t kMaxSizeOfAllPaths = size_t{128} << 20;

// The values are stored in streams.
enum class EntryKind : uint8_t { kFile = 0, kFolder = 1, kLink = 2 };

// The order of a stream: by bytes, but with a folder's entries right after it.
bool PathPrecedes(std::string_view a, std::string_view b);
// Whether `path` lies in `folder`, at any depth.
bool LiesIn(std::string_view path, std::string_view folder);

class FolderWriter {
 public:
  explicit FolderWriter(Sink out) : out_(std::move(out)) {}

  // Paths are relative, have slashes, and come in order, each after its folder. The caller then
  // writes the entry's `size` bytes to the same sink: a file's content, or a link's target.
  Status Add(std::string_view path, EntryKind kind, uint64_t size);
  Status Finish();

 private:
  Sink out_;
  size_t open_folders_ = 1;
};

struct FolderEntry {
  std::string path;
  EntryKind kind = EntryKind::kFile;
  ByteView content;  // In the stream.
  bool executable = false;
};

// Trusts nothing. No path is absolute, names "." or "..", comes twice or leads through a link. The
// executable bits are those of `summary`, if the stream is its result.
Result<std::vector<FolderEntry>> ParseFolder(ByteView stream, ByteView summary = {});

// `executable` has a value for each entry, and `options.against` holds streams. An edit is a
// changed place in a file, or a change of one name. Only docex 1.2 and later read the result,
// whatever `options.compatible` says.
Result<SummaryInfo> SummarizeFolder(ByteView stream, const std::vector<bool>& executable,
                                    const SummaryOptions& options, const Sink& out);

// An entry of the receiver's folder.
struct HeldEntry {
  std::string_view path;
  EntryKind kind = EntryKind::kFile;
  uint32_t checksum = 0;  // Of its content, by EntryChecksum.
  int64_t modified = 0;   // In any unit. It is only a hint to which entries belong together.
};

// Continues from `so_far`, which is 0 at the start.
uint32_t EntryChecksum(uint32_t so_far, ByteView piece);

// How the receiver's folder compares with one that the sender had. It may be wrong, though rarely,
// and then Apply fails.
struct Roll {
  enum class Mark : uint8_t { kSame, kAdded, kDiffers };

  std::vector<Mark> marks;  // For each held entry.
  size_t missing = 0;       // The sender's entries that no mark accounts for.
};

// `held` is in a stream's order. Nothing if the summary was made against no old folder. Fails with
// kTooManyChanges if the receiver's is too far from each of those and from the new one.
Result<std::optional<Roll>> CallRoll(ByteView summary, std::span<const HeldEntry> held);

}  // namespace docex
