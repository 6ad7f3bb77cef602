// A repository as the receiver of a delivery.
#pragma once

#include "plugin/remote/blob_store.h"
#include "plugin/remote/pack/entries.h"

namespace docex::remote {

// Turns what arrives into pack entries, and leaves the repository alone.
class BlobDestination : public link::Destination {
 public:
  // Our own repository, all of which may serve as old versions.
  BlobDestination() : BlobDestination(PlainObjectsGit(), {}, UINT64_MAX) {}
  // A repository that someone pushes to. Only what `visible_tips` gives, and recent commits behind
  // it, may serve or be admitted to. Offers of more than `max_total_size` are refused.
  BlobDestination(const Git& git, std::function<Names()> visible_tips, uint64_t max_total_size);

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
  const Names& Commits();
  const std::vector<link::FileVersion>& Survey();

  Git git_;
  std::function<Names()> visible_tips_;
  uint64_t max_total_size_;
  BlobStore store_;
  size_t max_tips_ = kMaxTips;
  Names commits_;
  std::vector<link::FileVersion> inventory_;
  PackEntries entries_;
};

}  // namespace docex::remote
