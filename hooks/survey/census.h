// Lists the stored versions in a range of commits, and checks that they are fit to be pushed. They
// are found by their content, whatever their paths and attributes.
#pragma once

#include "hooks/push_command.h"
#include "plugin/filter/store/version_store.h"
#include "plugin/git/listing.h"

namespace docex {

struct StoredVersion {
  std::string path;  // One of those that it has.
  const StoredHeader* header = nullptr;
};

struct Census {
  std::map<ObjectId, StoredVersion> versions;
  BlobPaths newer;    // In a format of a later docex, so nobody here can tell what they need.
  BlobPaths damaged;  // So badly that their headers cannot be read.
  ObjectIds absent;   // Objects that a partial clone has left out.
};

// Fetches nothing.
Result<Census> TakeCensus(VersionStore& store, const Range& range);
// Fetches what a partial clone has left out, or fails.
Result<Census> TakeFullCensus(VersionStore& store, const Range& range);

// Fails on the first blob that is damaged, also beyond its header, or is in a newer format.
Status RefuseUnreadable(VersionStore& store, const Census& census);

// A line for each of `blobs`, up to a screenful, with its path.
std::string ListBlobs(const BlobPaths& blobs);
// Puts each of `lines` on an indented line of its own, up to a screenful.
std::string Indented(const std::vector<std::string>& lines);

// Warns of a pushed stored blob at a path without the filter. Nothing is lost by that, but a
// checkout would show the blob and not the file.
Status WarnOfUntracked(VersionStore& store, const RefUpdate& update, const Census& unpublished);

}  // namespace docex
