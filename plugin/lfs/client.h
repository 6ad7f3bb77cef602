// The near end of Git LFS transfers.
#pragma once

#include "plugin/lfs/lfs_store.h"

namespace docex::remote {

enum class LfsDirection { kUpload, kDownload };

// After a failed transfer, the next one connects again.
class LfsClient {
 public:
  // `remote` is a remote's name or a URL. Connects, to see that docex and the repository are there.
  static Result<std::unique_ptr<LfsClient>> Open(const std::string& remote, LfsDirection direction);

  LfsClient(Route route, LfsDirection direction, std::string folder);

  // `path` holds the object.
  Status Upload(const std::string& id, const std::string& path, const Progress& progress);
  // Returns a new file that holds the object.
  Result<std::string> Download(const std::string& id, const Progress& progress);

 private:
  Status WithLink(const std::function<Status(Link&)>& talk);

  Route route_;
  LfsDirection direction_;
  LfsStore store_;
  std::unique_ptr<Connection> connection_;
};

}  // namespace docex::remote
