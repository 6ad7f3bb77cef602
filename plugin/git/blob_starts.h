// Reads the first bytes of a blob straight from git's files.
//
// A push looks at the header of every blob that it has not seen before. git and libgit2 inflate all
// of a packed blob to give its start, so their time grows with the size of the files.
#pragma once

#include <memory>

#include "plugin/git/object_id.h"

namespace docex {

std::string LoosePath(const std::string& objects_dir, const ObjectId& id);

class BlobStarts {
 public:
  explicit BlobStarts(std::string objects_dir);
  ~BlobStarts();

  // The first `size` bytes, or all of a shorter blob. Nothing if git has to be asked: for a delta,
  // a borrowed object, a pack that has come since the first call, or anything unexpected.
  std::optional<Bytes> Read(const ObjectId& id, size_t size);
  // All of a loose tree. Nothing if it is damaged, or very large.
  std::optional<Bytes> ReadLooseTree(const ObjectId& id);
  bool IsOnlyLoose(const ObjectId& id);
  void ClosePacks();

 private:
  class Pack;
  class Inflater;

  // The pack that has it, or null, and the place in that.
  std::pair<const Pack*, uint64_t> FindPacked(const ObjectId& id);
  std::optional<Bytes> ReadPacked(const Pack& pack, uint64_t offset, size_t size);
  std::optional<Bytes> ReadLoose(const ObjectId& id, std::string_view type, size_t size);

  std::string objects_dir_;
  std::optional<std::vector<std::unique_ptr<Pack>>> packs_;
  std::unique_ptr<Inflater> inflater_;
};

}  // namespace docex
