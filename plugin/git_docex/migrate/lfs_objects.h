// The files behind Git LFS pointers. git-lfs downloads and stores them; we only read its folder.
#pragma once

#include "plugin/filter/store/version_store.h"

namespace docex::migrate {

struct LfsPointer {
  std::string digest;  // SHA-256, in hexadecimal.
  uint64_t size = 0;
  std::string text;
};

class LfsObjects {
 public:
  explicit LfsObjects(VersionStore& store);

  bool Has(const LfsPointer& pointer) const;
  // Downloads those that are not here, from any remote. Returns what went wrong, a line each.
  Result<std::string> Fetch(const std::vector<LfsPointer>& wanted);
  // The file, checked against the pointer.
  Result<Input> Read(const LfsPointer& pointer) const;
  // As Read, but it downloads a file that is not here, and keeps no copy.
  Result<Input> ReadOrBorrow(const LfsPointer& pointer) const;
  // Stores a file, and returns its pointer's text.
  Result<std::string> Add(ByteView file) const;

 private:
  std::string PathOf(const LfsPointer& pointer) const;

  VersionStore& store_;
  std::string folder_;
};

}  // namespace docex::migrate
