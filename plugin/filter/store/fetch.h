// Fetches the bases and parts that a clone lacks.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// `git fetch` of `wanted` (ids or refspecs, one a line), which changes no ref that they do not
// name.
Result<Completed> FetchQuietly(const Git& git, const std::string& remote, const std::string& wanted,
                               const std::vector<std::string>& options = {});

class BlobFetcher {
 public:
  explicit BlobFetcher(Repository& repository) : repository_(repository) {}

  // Asks each remote in turn, and then the URL that is being pulled from, in one request, for those
  // of `blobs` that are absent and that it has not asked for before. Returns those that came.
  Result<ObjectIds> Fetch(const ObjectIds& blobs);

  // What git said when a remote could not be asked. Empty if all could.
  const std::string& trouble() const { return trouble_; }

 private:
  Status FetchFrom(const std::string& remote, ObjectIds blobs);
  Result<ObjectIds> Absent(const ObjectIds& blobs);

  Repository& repository_;
  ObjectIds asked_;
  std::string trouble_;
};

}  // namespace docex
