// Which bases and parts a history needs.
#pragma once

#include "plugin/filter/store/store.h"
#include "plugin/git/listing.h"

namespace docex {

struct Need {
  std::string path;  // Of one file that needs it.
  bool is_part = false;
  bool for_push = false;  // As opposed to only by what the remote has already.
};

// Finds stored blobs by their content, whatever their paths and attributes.
class Survey {
 public:
  explicit Survey(Store& store) : store_(store) {}

  // For what is about to be pushed. Fails on a damaged blob.
  Status AddPushed(const Range& range);
  // For what the remote has already. Passes over blobs that are damaged or absent.
  Status AddPublished(const Range& range);
  // Fetches what is needed and neither here nor `held`, and adds the parts that the bases need.
  Status Complete(const ObjectIds& held);

  const std::map<ObjectId, Need>& needs() const { return needs_; }
  // The stored blobs that AddPushed found.
  const ObjectIds& pushed() const { return pushed_; }
  // Whether it passed over blobs that a partial clone lacks.
  bool skipped_absent() const { return skipped_absent_; }

 private:
  Status AddPushedBlob(const FoundBlob& blob);
  void Add(const std::vector<ObjectId>& blobs, const Need& need);
  void AddNeedsOf(const StoredHeader& header, const std::string& path, bool for_push);
  Status Fetch(const ObjectIds& held);

  Store& store_;
  std::map<ObjectId, Need> needs_;
  ObjectIds pushed_;
  bool skipped_absent_ = false;
};

// Those of `blobs` that the history of `tips` holds, and where.
Result<BlobPaths> FindInHistory(const Git& git, const ObjectIds& tips, ObjectIds blobs);

}  // namespace docex
