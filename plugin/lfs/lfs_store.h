// A repository's Git LFS objects, in the usual lfs/objects layout, as either end of a delivery.
#pragma once

#include <map>

#include "plugin/link/delivery.h"
#include "plugin/remote/history.h"
#include "plugin/remote/settings.h"

namespace docex::remote {

// The folder that holds "objects" and "tmp": by default, "lfs" in the git directory.
Result<std::string> FindLfsFolder(const Git& git, const Settings& settings);

class LfsStore : public Destination {
 public:
  // A client hands each download to Git LFS, which moves it into place.
  enum class Role { kClient, kServer };

  // The paths of objects come from the recent commits behind `tips`.
  LfsStore(Role role, std::string folder, Git git, std::function<Names()> tips);

  Result<IdSet> Held(const IdSet& ids) override;
  Result<Content> Load(const std::string& id) override;
  // Takes one object at a time, as Git LFS asks for them.
  Status Review(std::vector<Offer>& offers) override;
  Result<std::vector<FileVersion>> Inventory() override;
  bool MayDecline() const override { return false; }
  // Keeps only content whose SHA-256 is its id.
  Result<Content> Keep(const FileVersion& version, const Producer& rebuild,
                       const Base& base) override;

  // An offer with the path and the previous version that the commits show.
  Result<Offer> Describe(const std::string& id, uint64_t size);
  std::string ObjectPath(const std::string& id) const;
  // Where Keep puts an object.
  std::string ArrivalPath(const std::string& id) const;

 private:
  Status ReadHistory();

  Role role_;
  std::string folder_;
  Git git_;
  std::function<Names()> tips_;  // Unset once the history is read.
  std::map<std::string, Offer> described_;
  std::vector<FileVersion> present_;
  std::map<std::string, FileVersion> arrived_;  // The last at each path.
  Offer current_;
};

}  // namespace docex::remote
