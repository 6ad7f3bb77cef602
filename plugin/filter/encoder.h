// Makes the blob that git stores for a new version.
#pragma once

#include "plugin/filter/base_choice.h"

namespace docex {

// Whether git reads this file straight from its blob, so that it must be stored as it is.
bool IsGitsOwnFile(std::string_view path);

// Whatever a returned blob needs is present, and kept from `git gc`.
class Encoder {
 public:
  // With `to_keep`, it changes no ref: it adds what has to be kept to that set, for the caller.
  explicit Encoder(VersionStore& store, ObjectIds* to_keep = nullptr)
      : store_(store), chooser_(store), to_keep_(to_keep) {}

  // A committed blob with this content, or a summary against a committed version, or the whole
  // file. `staged` is the index's blob for `path`, or empty.
  Result<Input> Encode(const std::string& path, const ObjectId& staged, ByteView file,
                       const Digest& digest);
  // The same, over the first version from `choose` that makes a good base. It gets the file's
  // digest and sketch.
  using Choose = std::function<Result<std::vector<Match>>(const StoredHeader&)>;
  Result<Input> EncodeOver(const Choose& choose, ByteView file, const Digest& digest);
  // A blob that needs no base.
  Result<Input> EncodeWhole(ByteView file);

  // The start of a file's header. `unpacked` tells whether the sketch is of what is inside it.
  StoredHeader Describe(ByteView file, const Digest& digest, bool* unpacked = nullptr) const;
  // How a file would be stored over this content. It writes nothing.
  struct Trial {
    Input summary;
    bool uses_base = false;
  };
  Result<Trial> Try(ByteView file, std::optional<ByteView> base);

 private:
  struct Base {
    ByteView content;
    double resemblance = 0;
    uint64_t work = 0;  // Of its own summary and those of its bases.
  };

  Result<ObjectList> ChainOver(const ObjectId& nearest);
  size_t CountTooNew(const ObjectList& chain);
  bool IsCompatible(const ObjectId& blob);
  Result<bool> KeepIfComplete(const StoredHeader& header);
  Result<std::optional<Input>> Reuse(const ObjectId& blob);
  Result<std::optional<Input>> SummarizeOver(const Base& base, ByteView file,
                                             std::optional<Input>& whole);
  Result<Input> MakeSummary(ByteView file, const std::optional<Base>& base);
  Result<Input> Wrap(StoredHeader header, ByteView summary);
  Result<ObjectId> WritePart(ByteView piece);

  VersionStore& store_;
  BaseChooser chooser_;
  ObjectIds* to_keep_;
};

}  // namespace docex
