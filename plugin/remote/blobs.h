// A repository's blobs as the two ends of a delivery. The link knows them by their ids as text.
#pragma once

#include <deque>

#include "plugin/git/object_reader.h"
#include "plugin/git/quick_history.h"
#include "plugin/link/delivery/delivery.h"
#include "plugin/remote/pack/entries.h"

namespace docex::remote {

inline link::FileVersion VersionOf(const ListedBlob& blob) {
  return {blob.id, blob.size, blob.path};
}

// Fails if $TMPDIR has no room to carry a blob of this size. Git can carry it without.
Status CheckRoomToCarry(uint64_t size);

// Holds any blob that is present, as `git upload-pack` serves any by its id.
class BlobSource : public link::Source {
 public:
  explicit BlobSource(Git git) : git_(std::move(git)) {}

  Result<link::IdSet> Held(const link::IdSet& ids) override;
  Result<link::Content> Load(const std::string& id) override;

 private:
  Git git_;
  ObjectReader reader_{git_};
  std::map<std::string, bool> presence_;
  // A version is often wanted again at once: after sampling, or as the next one's base.
  std::deque<std::pair<std::string, link::Content>> recent_;
};

// Turns what arrives into pack entries, and leaves the repository alone.
class BlobDestination : public link::Destination {
 public:
  // Our own repository, all of which may serve as old versions.
  BlobDestination() : BlobDestination(PlainObjectsGit(), {}, UINT64_MAX) {}
  // A repository that someone pushes to. Only what `visible_tips` gives, and recent commits behind
  // it, may serve or be admitted to. Offers of more than `max_total_size` are refused.
  BlobDestination(const Git& git, std::function<ObjectList()> visible_tips,
                  uint64_t max_total_size);

  Result<link::IdSet> Held(const link::IdSet& ids) override;
  Result<link::Content> Load(const std::string& id) override { return store_.Load(id); }
  Status Review(std::vector<link::Offer>& offers) override;
  Result<std::vector<link::FileVersion>> Inventory() override { return Survey(); }
  Status CheckRoom(uint64_t size) override { return CheckRoomToCarry(size); }
  bool MayDecline() const override { return true; }
  Result<link::Content> Keep(const link::FileVersion& version, const link::Producer& rebuild,
                             const link::Base& base) override;

  PackEntries& entries() { return entries_; }

 private:
  const ObjectList& Commits();
  const std::vector<link::FileVersion>& Survey();

  Git git_;
  std::function<ObjectList()> visible_tips_;
  uint64_t max_total_size_;
  BlobSource store_;
  size_t max_tips_ = kMaxTips;
  ObjectList commits_;
  std::vector<link::FileVersion> inventory_;
  PackEntries entries_;
};

}  // namespace docex::remote
