// The sketches of the blobs that this clone has stored or checked out, in one file. A new file is
// compared with every recent version, and reading each one's header from git would take too long.
// A note may be missing or wrong, so it can only suggest a blob whose header is worth reading.
#pragma once

#include <array>
#include <unordered_map>

#include "plugin/filter/format/stored_blob.h"

namespace docex {

// What a version is looked up by: a piece of its digest, then its sketch. Zero stands for nothing,
// so a blob that is not in our format has only zeros.
using LookupKeys = std::array<uint32_t, 1 + kSketchSize>;
LookupKeys LookupKeysOf(const StoredHeader& header);

class SketchNotes {
 public:
  explicit SketchNotes(std::string path) : path_(std::move(path)) {}
  SketchNotes(const SketchNotes&) = delete;
  // Appends what was added to the file, if it can.
  ~SketchNotes();

  std::optional<LookupKeys> Find(const ObjectId& blob);
  void Add(const ObjectId& blob, const LookupKeys& keys);

 private:
  void Load();

  std::string path_;
  // By the first 64 bits of the blob's id.
  std::optional<std::unordered_map<uint64_t, LookupKeys>> known_;
  Bytes unsaved_;
};

}  // namespace docex
