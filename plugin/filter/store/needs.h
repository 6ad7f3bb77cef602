// Which bases and parts stored versions need.
#pragma once

#include "plugin/filter/store/census.h"

namespace docex {

struct Need {
  ObjectId version;  // The oldest that needs it, perhaps through its base.
  std::string path;  // Of that version.
  bool is_part = false;
};
using NeededBlobs = std::map<ObjectId, Need>;
// For each stored version, some of the blobs that it needs.
using NeedsByVersion = std::map<ObjectId, ObjectIds>;

ObjectIds IdsOf(const NeededBlobs& needs);
// A line for each of `blobs`, up to a screenful, with a file that needs it.
std::string ListNeeds(const NeededBlobs& needs, const ObjectIds& blobs);

// Adds the bases and parts that a version's header lists, where `needs` lacks them.
void AddNeeds(const ObjectId& blob, const StoredVersion& version, NeededBlobs& needs);
NeededBlobs AllNeeds(const Census& census);
// Those of `needs` whose oldest version is not among `unpublished`.
ObjectIds NeededBefore(const NeededBlobs& needs, const Census& unpublished);
// Adds the parts of those bases among `needs` that are here.
void AddPartsOfBases(VersionStore& store, NeededBlobs& needs);

// Leaves in `needs` only the blobs that some commit of `range` lacks, though it has the version.
Status DropThoseInOwnTrees(const Git& git, const Range& range, NeedsByVersion& needs);
// The parts that lie beside their versions in every commit of `range`, as after `git docex seal`.
Result<ObjectIds> FindSealedParts(const Git& git, const Range& range, const Census& census);

}  // namespace docex
