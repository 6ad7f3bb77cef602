// Which bases and parts stored versions need, and which of those git would not keep.
//
// git keeps a blob for good if it is in the trunk's history. It also keeps one for as long as it is
// needed, if every commit that has the version has that blob too, as after `git docex seal`. Any
// other needed blob is *at risk*: a squash or a deleted branch can take it away. The hook puts
// those on the remote's branch of bases.
#pragma once

#include "hooks/survey/census.h"

namespace docex {

struct Need {
  ObjectId version;  // One that needs it, perhaps through its base.
  std::string path;  // Of that version.
  bool is_part = false;
};
using NeededBlobs = std::map<ObjectId, Need>;

ObjectIds IdsOf(const NeededBlobs& needs);
// A line for each of `blobs`, up to a screenful, with a file that needs it.
std::string ListNeeds(const NeededBlobs& needs, const ObjectIds& blobs);

// All that the versions need. The parts of a base are known only if the base is here.
NeededBlobs AllNeeds(VersionStore& store, const Census& census);
// Adds the parts of those bases among `needs` that are here.
void AddPartsOfBases(VersionStore& store, NeededBlobs& needs);

// Of the versions and all that they need, those that are safe in the history of `trunk`. It stops
// looking once every version's own base and parts are found, so the rest may be incomplete.
Result<ObjectIds> FindSafeInTrunk(VersionStore& store, const Census& census,
                                  const ObjectIds& trunk);

// What is at risk for the versions of commits that are themselves in the history of `trunk`.
Result<NeededBlobs> AtRiskOnTrunk(VersionStore& store, const Census& census,
                                  const ObjectIds& trunk);
// What is at risk for the versions of `branches`, a range that excludes the trunk and nothing else.
Result<NeededBlobs> AtRiskOnBranches(VersionStore& store, const Census& census,
                                     const Range& branches);

// For each version, some of the blobs that it needs.
using NeedsByVersion = std::map<ObjectId, ObjectIds>;
// Leaves in `needs` only the blobs that some commit of `range` lacks, though it has the version.
Status DropThoseInOwnTrees(const Git& git, const Range& range, NeedsByVersion& needs);

}  // namespace docex
