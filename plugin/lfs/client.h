// The near end of Git LFS transfers.
#pragma once

#include "plugin/lfs/store.h"

namespace docex::lfs {

enum class Direction { kUpload, kDownload };

// After a failed transfer, the next one connects again.
class Client {
 public:
  // `remote` is a remote's name or a URL. Connects, to see that docex and the repository are there.
  static Result<std::unique_ptr<Client>> Open(const std::string& remote, Direction direction);

  Client(link::Route route, Direction direction, std::string folder);

  // `path` holds the object.
  Status Upload(const std::string& id, const std::string& path, const Progress& progress);
  // Returns a new file that holds the object.
  Result<std::string> Download(const link::FileVersion& object, const Progress& progress);

 private:
  Status WithLink(const std::function<Status(link::Link&)>& talk);

  link::Route route_;
  Direction direction_;
  Store store_;
  std::unique_ptr<link::Connection> connection_;
};

}  // namespace docex::lfs
