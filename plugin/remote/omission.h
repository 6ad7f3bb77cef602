// Which blobs of a pack the sender offers to carry itself.
#pragma once

#include "plugin/link/delivery/delivery.h"
#include "plugin/remote/history.h"

namespace docex::remote {

// What `git pack-objects` is about to be asked for.
struct PackRequest {
  Names revisions;  // With "^" before what the receiver has.
  Names options;    // For `git rev-list`: a filter, say.
  Names shallow;    // If any, the commits whose parents are left out.

  uint64_t min_blob_size = 0;
  uint64_t max_total_size = UINT64_MAX;
  bool receiver_is_empty = false;
};

struct Omission {
  link::Delivery delivery;
  Names blobs;  // What the pack must leave out. The sender holds each.
};

// Offers the large blobs that the pack would hold, and delivers those that the receiver takes.
Result<Omission> DeliverBlobs(link::Link& link, const PackRequest& request,
                              const Progress& progress = {});

}  // namespace docex::remote
