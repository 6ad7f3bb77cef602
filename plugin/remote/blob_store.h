// A repository's blobs, by id.
#pragma once

#include <deque>

#include "plugin/git/object_reader.h"
#include "plugin/link/delivery/delivery.h"
#include "plugin/remote/history.h"

namespace docex::remote {

// Fails if $TMPDIR has no room to carry a blob of this size. Git can carry it without.
Status CheckRoomToCarry(uint64_t size);

// Holds any blob that is present, as `git upload-pack` serves any by its id.
class BlobStore : public link::Store {
 public:
  explicit BlobStore(Git git) : git_(std::move(git)) {}

  Result<link::IdSet> Held(const link::IdSet& ids) override;
  Result<link::Content> Load(const std::string& id) override;

 private:
  Git git_;
  std::unique_ptr<ObjectReader> reader_;
  std::map<std::string, bool> presence_;
  // A version is often wanted again at once: after sampling, or as the next one's base.
  std::deque<std::pair<std::string, link::Content>> recent_;
};

}  // namespace docex::remote
