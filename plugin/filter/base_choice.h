// Which version a new one is stored against.
#pragma once

#include "plugin/filter/store/store.h"

namespace docex {

// The longest chain that we write. With the version on top of it, that makes 12 decodes.
inline constexpr size_t kChainLimit = 11;

// For a version whose chain is full, given the summary sizes of it and its bases, nearest first:
// how many steps down the chain to go for the new base. At least 1.
size_t StepsBack(const std::vector<uint64_t>& summary_sizes);

struct Match {
  ObjectId blob;  // Empty if there is no candidate.
  bool identical = false;
  double resemblance = 0;
};

// The recently committed versions of the current branch. What was only staged or stashed is not
// among them, so a push never has to publish it.
class Catalog {
 public:
  explicit Catalog(Store& store) : store_(store) {}

  // The version nearest to the file that `wanted` describes. It prefers those of `path`, starting
  // with `staged`, the index's blob, which may be empty.
  Result<Match> Nearest(const std::string& path, const ObjectId& staged,
                        const StoredHeader& wanted);

 private:
  Status Load();
  Status LoadTracked();
  void Consider(const ObjectId& blob, const StoredHeader& wanted, Match& best);

  Store& store_;
  bool loaded_ = false;
  ObjectIds committed_;
  std::vector<std::pair<ObjectId, std::string>> newest_first_;
  std::map<std::string, std::vector<ObjectId>> by_path_;
  std::optional<std::vector<ObjectId>> tracked_;
};

}  // namespace docex
