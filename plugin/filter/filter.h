// What the filter does with one file in either direction.
#pragma once

#include "plugin/filter/encoder.h"
#include "plugin/git/attributes.h"
#include "plugin/git/listing.h"
#include "plugin/io/stamp.h"

namespace docex {

// Whether the file at `path` holds a stored blob, as after a checkout without docex.
bool HoldsStoredBlob(const std::string& path);

class Filter {
 public:
  // What the git command that we serve does with a blob from Clean.
  enum class Purpose {
    kUnknown,
    // It most likely stores it, so Clean writes it first, which is quicker. A wrong guess only
    // leaves a blob for `git gc`.
    kToStore,
    // It surely does no more than compare its id with the index. For a changed file, Clean then
    // gives a blob that counts as damaged.
    kToCompare,
  };

  explicit Filter(VersionStore& store, Purpose purpose = Purpose::kUnknown)
      : store_(store), encoder_(store), purpose_(purpose) {}

  // The blob for a work file. For unchanged content it is the one that git has for `path`.
  Result<Input> Clean(const std::string& path, Input file);
  // The work file for a blob, whose id git may have told us. For a damaged blob that is the blob
  // itself, with a warning, so that the checkout finishes and the commit can be reverted.
  Result<Input> Smudge(const std::string& path, const ObjectId& id, Input blob);
  // In place of Smudge, for a file that was rebuilt elsewhere.
  void NoteSmudged(const std::string& path, const ObjectId& id, const StoredHeader& header);
  // Keeps the bases of what was smudged, in one update, and packs the new blobs if they are many.
  Status Finish();
  bool has_stored() const { return stored_; }
  // Whether Clean has made a new version that has a base or parts.
  bool has_stored_with_needs() const { return stored_with_needs_; }

 private:
  // What we last told git that a path holds.
  struct Recent {
    Digest digest{};
    ObjectId id;
    Bytes blob;  // Where the id is unknown.
  };

  void ForgetIfIndexChanged();
  Status ReadIndex();
  void NoteNewBlob(ByteView blob);
  Status KeepStagedIfManyChange();
  Status RefuseEncoding(const std::string& path);
  Status RefuseEditedBlob(const std::string& path, ByteView blob);
  Result<std::optional<Input>> KnownBlob(const std::string& path, ByteView file,
                                         const Digest& digest);
  Result<std::optional<Input>> LoadIfItHolds(const ObjectId& id, const std::string& path,
                                             ByteView file, const Digest& digest);
  Result<bool> IsLeftUnsmudged(const std::string& path, ByteView blob);

  VersionStore& store_;
  Encoder encoder_;
  Purpose purpose_;
  std::optional<AttributeReader> encodings_;
  std::optional<Stamp> index_stamp_;
  std::optional<std::multimap<std::string, ObjectId>> index_;
  // The index's symbolic links, where core.symlinks is off and they stand as files.
  std::set<std::string> links_;
  // git changes its index in memory, and may ask about a file again before it writes that.
  std::map<std::string, Recent> recent_;
  size_t recent_bytes_ = 0;
  ObjectIds to_keep_;
  // One pack for all: a push would seek deltas between the entries of several.
  ObjectIds to_pack_;
  size_t new_with_base_ = 0;
  bool has_kept_staged_ = false;
  bool stored_ = false;
  bool stored_with_needs_ = false;
};

}  // namespace docex
