// Which blobs of a pack the sender offers to carry itself.
#pragma once

#include <unordered_set>

#include "plugin/link/delivery/delivery.h"
#include "plugin/remote/pack/packer.h"

namespace docex::remote {

// What `git pack-objects` is about to be asked for.
struct PackRequest {
  Words revisions;     // With "^" before what the receiver has.
  Words options;       // For `git rev-list`: a filter, say.
  ObjectList shallow;  // If any, the commits whose parents are left out.
  bool thin = false;   // Whether it may hold deltas against what the receiver has.
  // Whether git looks for those at every tip of the receiver's, as it does for a shallow clone.
  bool searches_all_tips = false;

  // Older commits are left to git, whose bitmaps count a large history far faster than we can.
  size_t max_commits = 4096;
  uint64_t min_blob_size = 0;
  uint64_t max_total_size = UINT64_MAX;
  bool receiver_is_empty = false;
  // Whether what the receiver has is named by its refs, as in a push, and not by negotiation.
  bool knows_tips = false;
};

struct Plan {
  std::vector<link::Offer> offers;
  // Those that git would send without a delta, each with about the bytes that this takes.
  std::map<std::string, uint64_t> whole_sizes;
  // The pack's commits, tags and blobs, and whether those are all of them.
  std::unordered_set<std::string> listed;
  bool complete = false;
  size_t object_count = 0;  // With its trees.
};

// Picks the large blobs of the pack that git may not carry as well as we do.
Plan PlanOffers(const PackRequest& request, Packer& packer);

struct Omission {
  link::Delivery delivery;
  ObjectList blobs;  // What the pack must leave out. The sender holds each.
  // What git would have needed for the delivered blobs, counting only those that it sends whole.
  uint64_t bytes_with_git = 0;
};

// Makes the offers, and delivers the blobs that the receiver takes.
Result<Omission> DeliverBlobs(link::Link& link, const Plan& plan, const Progress& progress = {});

}  // namespace docex::remote
