// Reads a repository's objects, and moves single refs: through libgit2 where it can, and git's
// plumbing elsewhere.
#pragma once

#include <memory>

#include "plugin/git/blob_starts.h"
#include "plugin/git/command.h"
#include "plugin/git/object_id.h"
#include "plugin/git/object_reader.h"
#include "plugin/git/tree.h"

namespace docex {

// Nothing here fetches: an object that a partial clone lacks is absent.
class ObjectStore {
 public:
  // Null if libgit2 cannot open the repository, as when it uses SHA-256.
  static std::unique_ptr<ObjectStore> OnLibgit2(Git git, const std::string& objects_dir,
                                                const std::string& common_dir);
  static std::unique_ptr<ObjectStore> OnPlumbing(Git git, const std::string& objects_dir,
                                                 bool partial_clone);
  virtual ~ObjectStore() = default;

  Result<bool> Has(const ObjectId& id);
  Result<ObjectIds> Present(const ObjectIds& ids);
  // Nothing if it is absent, or is no blob.
  Result<std::optional<uint64_t>> BlobSize(const ObjectId& id);
  Result<bool> HasBlob(const ObjectId& id);
  Result<bool> HasTag(const ObjectId& id);
  // A blob's content; a large one is spooled in `spool_directory`.
  Result<Input> Load(const ObjectId& id, const std::string& spool_directory);
  // The first `size` bytes of a blob, or all that it has, without inflating a large one. Nothing if
  // it is absent, or is no blob.
  Result<std::optional<Bytes>> Peek(const ObjectId& id, size_t size);
  // The empty id stands for an empty folder.
  Result<Folder> ReadFolder(const ObjectId& tree);

  // They open again when they are needed.
  virtual void ClosePacks();

  // Empty for a ref that does not exist.
  virtual Result<ObjectId> ReadRef(const std::string& name) = 0;
  // Fails if the ref is locked, or is no longer at `from`.
  virtual Status SwapRef(const std::string& name, const ObjectId& from, const ObjectId& to) = 0;

 protected:
  struct Description {
    std::string type;  // As git names it. Empty for an absent object.
    uint64_t size = 0;
  };

  ObjectStore(Git git, const std::string& objects_dir)
      : git_(std::move(git)), starts_(objects_dir) {}
  const Git& git() const { return git_; }

 private:
  virtual Result<Description> Describe(const ObjectId& id) = 0;
  virtual Result<Bytes> ReadSmall(const ObjectId& id) = 0;
  Result<Bytes> ReadWhole(const ObjectId& id, uint64_t size);
  Git Streaming() const;

  Git git_;
  BlobStarts starts_;
  std::optional<ObjectReader> large_reader_;
};

}  // namespace docex
