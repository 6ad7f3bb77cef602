// Lists the stored versions in a range of commits, and checks that they are fit to be pushed. They
// are found by their content, whatever their paths and attributes.
#pragma once

#include "plugin/filter/store/version_store.h"
#include "plugin/git/listing.h"

namespace docex {

struct StoredVersion {
  std::string path;  // One of those that it has.
  const StoredHeader* header = nullptr;
  size_t age = 0;  // TakeCensus meets the newest first.

  // Its parts and its chain of bases, or only the nearest of those.
  ObjectIds Needs() const;
  ObjectIds DirectNeeds() const;
};

struct Census {
  std::map<ObjectId, StoredVersion> versions;
  BlobPaths newer;    // In a format of a later docex, so nobody here can tell what they need.
  BlobPaths damaged;  // So badly that their headers cannot be read.
  ObjectIds absent;   // Some of what a partial clone has left out. Empty only if it has all.

  Status Add(VersionStore& store, const ObjectId& blob, const std::string& path);
};

// Fetches nothing.
Result<Census> TakeCensus(VersionStore& store, const Git& git, const Range& range);
// Fetches what a partial clone has left out, or fails.
Result<Census> TakeFullCensus(VersionStore& store, const Git& git, const Range& range);

// Fails on the first blob that is damaged, also beyond its header, or is in a newer format.
Status RefuseUnreadable(VersionStore& store, const Census& census);

// A line for each of `blobs`, up to a screenful, with its path.
std::string ListBlobs(const BlobPaths& blobs);
// Puts each of `lines` on an indented line of its own, up to a screenful.
std::string Indented(const std::vector<std::string>& lines);

}  // namespace docex
