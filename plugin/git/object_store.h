// A repository's objects and refs. libgit2 serves them where it can, and git's plumbing elsewhere.
#pragma once

#include <memory>

#include "plugin/git/command.h"
#include "plugin/git/object_id.h"
#include "plugin/git/object_reader.h"

namespace docex {

struct TreeEntry {
  ObjectId id;
  bool is_tree = false;
};
using Tree = std::map<std::string, TreeEntry>;

// Nothing here fetches: an object that a partial clone lacks is absent.
class ObjectStore {
 public:
  // Null if libgit2 cannot open the repository, as when it uses SHA-256.
  static std::unique_ptr<ObjectStore> OnLibgit2(Git git, const std::string& common_dir);
  static std::unique_ptr<ObjectStore> OnPlumbing(Git git, bool partial_clone);
  virtual ~ObjectStore() = default;

  Result<bool> Has(const ObjectId& id);
  // Nothing if it is absent, or is no blob.
  Result<std::optional<uint64_t>> BlobSize(const ObjectId& id);
  Result<bool> HasBlob(const ObjectId& id);
  Result<bool> HasTag(const ObjectId& id);
  // A blob's content; a large one is spooled in `spool_directory`.
  Result<Input> Load(const ObjectId& id, const std::string& spool_directory);
  // At least the first `size` bytes of a blob, or all that it has, without inflating a large one.
  Result<Bytes> Peek(const ObjectId& id, size_t size);

  // For trees of ordinary files and folders only.
  virtual Result<Tree> ReadTree(const ObjectId& id) = 0;
  virtual Result<ObjectId> WriteTree(const Tree& tree) = 0;

  // Empty for a ref that does not exist.
  virtual Result<ObjectId> ReadRef(const std::string& name) = 0;
  // Fails if the ref is locked, or is no longer at `from`.
  virtual Status SwapRef(const std::string& name, const ObjectId& from, const ObjectId& to) = 0;

 protected:
  struct Description {
    std::string type;  // As git names it. Empty for an absent object.
    uint64_t size = 0;
  };

  explicit ObjectStore(Git git) : git_(std::move(git)) {}
  const Git& git() const { return git_; }

 private:
  virtual Result<Description> Describe(const ObjectId& id) = 0;
  virtual Result<Bytes> ReadSmall(const ObjectId& id) = 0;
  // The first `size` bytes, which the blob has. Nothing if they cannot be read by themselves.
  virtual std::optional<Bytes> ReadStart(const ObjectId& /*id*/, size_t /*size*/) { return {}; }
  Result<uint64_t> RequireSize(const ObjectId& id);
  Git Streaming() const;

  Git git_;
  std::optional<ObjectReader> large_reader_;
};

}  // namespace docex
