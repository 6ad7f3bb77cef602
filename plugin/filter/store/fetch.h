// Fetches the bases and parts that a clone lacks.
#pragma once

#include "plugin/filter/store/scratch_repository.h"

namespace docex {

// `git fetch` of `wanted` (ids or refspecs, one a line), which changes no ref that they do not
// name.
Result<Completed> FetchQuietly(const Git& git, const std::string& remote, const std::string& wanted,
                               const std::vector<std::string>& options = {});

// Refspecs for the branch of bases and for the tag that stands in for it. Neither has to exist.
std::string BaseRefspecs();

// The URLs that the last `git fetch` here took commits from.
std::vector<std::string> LastFetchedUrls(const Repository& repository);

class BlobFetcher {
 public:
  explicit BlobFetcher(Repository& repository) : repository_(repository) {}

  // Asks for those of `blobs` that are absent and that it has not asked for before, and returns
  // those that came. It tries each remote, and then the URLs that commits were last fetched from.
  Result<ObjectIds> Fetch(const ObjectIds& blobs);

  // What git said when a remote could not be asked. Empty if all could.
  const std::string& trouble() const { return trouble_; }

 private:
  // What a server that gives no blob by its id has sent so far.
  struct Download {
    ScratchRepository place;
    size_t steps_taken = 0;
  };

  Result<bool> FetchById(const std::string& remote, ObjectIds blobs);
  Status FetchThroughHistory(const std::string& remote, ObjectIds blobs);
  Status CopyHere(const Git& from, const ObjectIds& blobs);
  Result<ObjectIds> Absent(const ObjectIds& blobs);

  Repository& repository_;
  ObjectIds asked_;
  std::map<std::string, Download> downloads_;
  std::string trouble_;
};

}  // namespace docex
