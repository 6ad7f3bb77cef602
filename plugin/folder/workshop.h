// The hidden folder in which an update is put together. Nothing else is touched until all is there
// and synced. From then on the workshop holds a plan, by which a later process can finish the work.
#pragma once

#include "docex/folder.h"
#include "plugin/os/folder_lock.h"

namespace docex::folder {

struct Removal {
  std::string path;
  EntryKind kind = EntryKind::kFile;
  Digest digest{};  // It is removed only while it has this content. A folder must be empty.
};

class Workshop {
 public:
  // It lies in `destination`, or beside it if that does not exist yet. An update that was cut off
  // there is finished first.
  static Result<Workshop> Open(const std::string& destination);
  Workshop(Workshop&& other) noexcept;
  // Leaves no trace, unless a plan remains to be finished.
  ~Workshop();

  const std::string& path() const { return path_; }
  // Where the arrivals go, each under its path in the folder.
  std::string stage() const { return path_ + "/new"; }
  bool finished_earlier() const { return finished_earlier_; }

  // Removes these in turn, and then moves the arrivals in. The stage must be synced.
  Status Publish(std::span<const Removal> removals);

 private:
  Workshop(std::string destination, std::string path, bool inside);
  Status Lock();
  Status FinishPlan();

  std::string destination_;
  std::string path_;
  bool inside_;
  std::optional<FolderLock> lock_;
  bool finished_earlier_ = false;
};

// Fails for a folder that is part old and part new.
Status CheckNoUpdateIsCutOff(const std::string& folder);

// Whether this system can give an entry that name.
bool CanHoldName(std::string_view name);

}  // namespace docex::folder
