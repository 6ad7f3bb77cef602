// The near end of Git LFS transfers.
#pragma once

#include "plugin/lfs/store.h"

namespace docex::lfs {

enum class Direction { kUpload, kDownload };

// Where a remote's objects lie: at its URL, or for an upload at each of its push URLs. `remote` is
// a remote's name or a URL.
Result<std::vector<link::Route>> RoutesOf(const std::string& remote, Direction direction,
                                          const GitConfig& config);

// After a failed transfer, the next one connects again.
class Client {
 public:
  // Connects, to see that docex and the repository are there.
  static Result<std::unique_ptr<Client>> Open(const std::string& remote, Direction direction);

  Client(const std::vector<link::Route>& routes, Direction direction, std::string folder);

  // `path` holds the object. It goes to every push URL at once: after git has pushed to the first,
  // Git LFS takes the remote to have the object, and would not offer it for the second.
  Status Upload(const std::string& id, const std::string& path, const Progress& progress);
  // Returns a new file that holds the object.
  Result<std::string> Download(const link::FileVersion& object, const Progress& progress);

 private:
  struct Server {
    link::Route route;
    std::unique_ptr<link::Connection> connection;
  };

  Status WithLink(Server& server, const std::function<Status(link::Link&)>& talk);

  std::vector<Server> servers_;
  Direction direction_;
  ObjectFolder store_;
};

}  // namespace docex::lfs
