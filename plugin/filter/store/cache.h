// Files that take a base to rebuild, by digest. Any of them may vanish or be damaged at any time,
// so nothing here fails.
#pragma once

#include "docex/digest.h"
#include "plugin/io/input.h"

namespace docex {

class Cache {
 public:
  Cache(std::string directory, uint64_t limit) : directory_(std::move(directory)), limit_(limit) {}

  // The content has been checked against `digest`.
  std::optional<Input> Get(const Digest& digest) const;
  // Makes room by dropping what was used longest ago.
  void Put(const Digest& digest, ByteView content);
  // Drops the oldest files until at most `limit` bytes are left, and returns how many are.
  uint64_t Trim(uint64_t limit) const;
  uint64_t Size() const { return Trim(UINT64_MAX); }

  const std::string& directory() const { return directory_; }
  uint64_t limit() const { return limit_; }

 private:
  std::string PathOf(const Digest& digest) const { return directory_ + "/" + ToHex(digest); }

  std::string directory_;
  uint64_t limit_;
  uint64_t room_ = 0;  // What may be added before the folder is counted again.
};

}  // namespace docex
