// A repository's Git LFS objects, in the usual lfs/objects layout, as either end of a delivery.
#pragma once

#include <map>

#include "plugin/git/quick_history.h"
#include "plugin/link/delivery/delivery.h"
#include "plugin/remote/route.h"

namespace docex::lfs {

// The folder that holds "objects" and "tmp": by default, "lfs" in the git directory.
Result<std::string> FindFolder(const Git& git, const GitConfig& config);

// Sets our umask by core.sharedRepository, so that the repository's other users can use what we
// add.
void ShareAsConfigured(const GitConfig& config);

class ObjectFolder : public link::Destination {
 public:
  // A client hands each download to Git LFS, which moves it into place.
  enum class Role { kClient, kServer };

  // The paths of objects come from the recent commits behind `tips`.
  ObjectFolder(Role role, std::string folder, Git git, std::function<ObjectList()> tips);

  Result<link::IdSet> Held(const link::IdSet& ids) override;
  Result<link::Content> Load(const std::string& id) override;
  // Takes one object at a time, as Git LFS asks for them.
  Status Review(std::vector<link::Offer>& offers) override;
  Result<std::vector<link::FileVersion>> Inventory() override;
  Status CheckRoom(uint64_t size) override;
  bool MayDecline() const override { return false; }
  // Keeps only content whose SHA-256 is its id.
  Result<link::Content> Keep(const link::FileVersion& version, const link::Producer& rebuild,
                             const link::Base& base) override;

  // Makes Review refuse the offer of anything else.
  void Expect(const link::FileVersion& object) { expected_ = object; }
  // An offer with the path and the previous version that the commits show.
  Result<link::Offer> Describe(const std::string& id, uint64_t size);
  std::string ObjectPath(const std::string& id) const;
  // Where Keep puts an object.
  std::string ArrivalPath(const std::string& id) const;

 private:
  Status ReadHistory();
  bool IsIntact(const link::FileVersion& object);
  Error SendersCopyDamaged(const std::string& id) const;

  Role role_;
  std::string folder_;
  Git git_;
  std::function<ObjectList()> tips_;  // Unset once the history is read.
  std::map<std::string, link::Offer> described_;
  std::vector<link::FileVersion> present_;
  std::map<std::string, link::FileVersion> arrived_;  // The last at each path.
  std::optional<link::FileVersion> expected_;
  link::Offer current_;
};

}  // namespace docex::lfs
