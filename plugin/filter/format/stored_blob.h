// The blob that git stores for a tracked file. docs/formats/filter.md describes the bytes.
#pragma once

#include "docex/digest.h"
#include "plugin/filter/format/sketch.h"
#include "plugin/git/object_id.h"

namespace docex {

// A reader refuses a version with more. The parts of its bases count with its own.
inline constexpr size_t kMaxChain = 64;
inline constexpr size_t kMaxParts = 65536;
// Holds the longest header, even if fillers and line endings have doubled it.
inline constexpr size_t kMaxHeaderSize = 2 * (32 * (kMaxChain + kMaxParts) + 256);

struct StoredHeader {
  uint64_t file_size = 0;
  Digest digest{};  // Of the file.
  Sketch sketch;
  uint64_t summary_size = 0;
  // The base, then that blob's own chain. Empty if the summary holds the whole file.
  ObjectList chain;
  // The blobs that hold the summary, in order. Empty if this blob holds it.
  ObjectList parts;

  bool operator==(const StoredHeader&) const = default;
};

struct StoredBlob {
  StoredHeader header;
  Bytes summary;  // Empty if it is in parts.
};

// Whether `blob` starts as ours do. Any other blob is a file's content as it is.
bool IsStoredBlob(ByteView blob);

// The errors for a blob that docex cannot have written. `how` completes the sentence.
Error DamagedBlob(std::string_view how);
Error BlobPastLimit(std::string_view what, uint64_t claimed, uint64_t limit);

// Fails if a reader would refuse the sizes of the file and its summary.
Status CheckSizes(const StoredHeader& header);

// No `text`, `eol` or `ident` conversion harms the result. `summary` is empty if there are parts.
Bytes EncodeStoredBlob(const StoredHeader& header, ByteView summary);

// Checks the checksum. Also takes a blob whose line endings git has converted for a work tree.
Result<StoredBlob> DecodeStoredBlob(ByteView blob);

// Reads the header from the first bytes of a blob, without its checksum. kCorrupt if they are too
// few.
Result<StoredHeader> DecodeStoredHeader(ByteView start);

// What follows the header in the first bytes of a blob: the start of its summary, unless that is in
// parts.
Result<Bytes> DecodeSummaryStart(ByteView start);

// What a part has before its share of the summary, so that it cannot be taken for a stored blob.
inline constexpr std::string_view kPartLine = "docex part: a piece of a large stored file\n";

}  // namespace docex
