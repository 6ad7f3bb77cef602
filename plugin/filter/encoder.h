// Makes the blob that git stores for a new version.
#pragma once

#include "plugin/filter/base_choice.h"

namespace docex {

// Whether git reads this file straight from its blob, so that it must be stored as it is.
bool IsGitsOwnFile(std::string_view path);

// Whatever a returned blob needs is present, and kept from `git gc`.
class Encoder {
 public:
  explicit Encoder(Store& store) : store_(store), catalog_(store) {}

  // A committed blob with this content, or a summary against the nearest committed version, or the
  // whole file. `staged` is the index's blob for `path`, or empty.
  Result<Input> Encode(const std::string& path, const ObjectId& staged, ByteView file,
                       const Digest& digest);
  // A blob that needs no base.
  Result<Input> EncodeWhole(ByteView file);

 private:
  Result<Input> EncodeOverNearest(const std::string& path, const ObjectId& staged, ByteView file,
                                  StoredHeader header);
  Result<std::vector<ObjectId>> ChainOver(const ObjectId& nearest);
  Result<bool> KeepIfComplete(const StoredHeader& header);
  Result<Input> SummarizeFor(StoredHeader& header, ByteView file, double resemblance);
  Result<Input> MakeSummary(ByteView file, std::optional<ByteView> base);
  Result<Input> Wrap(StoredHeader header, ByteView summary);
  Result<ObjectId> WritePart(ByteView piece);

  Store& store_;
  Catalog catalog_;
};

}  // namespace docex
