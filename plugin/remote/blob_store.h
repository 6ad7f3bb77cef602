// A repository's blobs, as the two ends of a delivery.
#pragma once

#include <deque>

#include "plugin/git/object_reader.h"
#include "plugin/link/delivery.h"
#include "plugin/remote/history.h"
#include "plugin/remote/pack_entries.h"

namespace docex::remote {

// Holds any blob that is present, as `git upload-pack` serves any by its id.
class BlobStore : public Store {
 public:
  explicit BlobStore(Git git) : git_(std::move(git)) {}

  Result<IdSet> Held(const IdSet& ids) override;
  Result<Content> Load(const std::string& id) override;

 private:
  Git git_;
  std::unique_ptr<ObjectReader> reader_;
  std::map<std::string, bool> presence_;
  // A version is often wanted again at once: after sampling, or as the next one's base.
  std::deque<std::pair<std::string, Content>> recent_;
};

// Turns what arrives into pack entries, and leaves the repository alone.
class BlobDestination : public Destination {
 public:
  // Our own repository, all of which may serve as old versions.
  BlobDestination() : BlobDestination(PlainObjectsGit(), {}, UINT64_MAX) {}
  // A repository that someone pushes to. Only what `visible_tips` gives, and recent commits behind
  // it, may serve or be admitted to. Offers of more than `max_total_size` are refused.
  BlobDestination(const Git& git, std::function<Names()> visible_tips, uint64_t max_total_size);

  Result<IdSet> Held(const IdSet& ids) override;
  Result<Content> Load(const std::string& id) override { return store_.Load(id); }
  Status Review(std::vector<Offer>& offers) override;
  Result<std::vector<FileVersion>> Inventory() override { return Survey(); }
  bool MayDecline() const override { return true; }
  Result<Content> Keep(const FileVersion& version, const Producer& rebuild,
                       const Base& base) override;

  PackEntries& entries() { return entries_; }

 private:
  const Names& Commits();
  const std::vector<FileVersion>& Survey();

  Git git_;
  std::function<Names()> visible_tips_;
  uint64_t max_total_size_;
  BlobStore store_;
  Names commits_;
  std::vector<FileVersion> inventory_;
  PackEntries entries_;
};

}  // namespace docex::remote
