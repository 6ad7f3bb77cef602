#include "hooks/survey/needs.h"

#include <fmt/core.h>

namespace docex {
namespace {

// How many of the trunk's versions of a file are asked what they need.
constexpr int kMaxWitnesses = 8;

// Its base and its parts, without what those need in turn.
ObjectIds DirectNeeds(const StoredHeader& header) {
  ObjectIds needs(header.parts.begin(), header.parts.end());
  if (!header.chain.empty()) needs.insert(header.chain.front());
  return needs;
}

NeedsByVersion UnsafeDirectNeeds(const Census& census, const ObjectIds& safe) {
  NeedsByVersion unsafe;
  for (const auto& [blob, version] : census.versions) {
    ObjectIds needs = Difference(DirectNeeds(*version.header), safe);
    if (!needs.empty()) unsafe[blob] = std::move(needs);
  }
  return unsafe;
}

// A base that is at risk takes its own bases and parts with it, down to the first that is safe.
NeededBlobs WithAllBehind(VersionStore& store, const Census& census, const NeedsByVersion& direct,
                          const ObjectIds& safe) {
  NeededBlobs needs;
  for (const auto& [blob, at_risk] : direct) {
    const auto& [path, header] = census.versions.at(blob);
    for (const ObjectId& part : header->parts) {
      if (at_risk.contains(part)) needs.emplace(part, Need{blob, path, /*is_part=*/true});
    }
    if (header->chain.empty() || !at_risk.contains(header->chain.front())) continue;
    for (const ObjectId& base : header->chain) {
      if (safe.contains(base)) break;
      needs.emplace(base, Need{blob, path});
    }
  }
  AddPartsOfBases(store, needs);
  std::erase_if(needs, [&](const auto& need) { return safe.contains(need.first); });
  return needs;
}

// A tag can name a blob or a tree, and so keep a version without any commit's tree around it.
Result<bool> AreAllCommits(const Git& git, const ObjectIds& objects) {
  std::string questions;
  for (const ObjectId& id : objects) questions += id.hex() + "^{commit}\n";
  DOCEX_ASSIGN(const std::string answers, git.Run({"cat-file", "--batch-check"}, questions));
  return answers.find(" missing\n") == std::string::npos;
}

}  // namespace

ObjectIds IdsOf(const NeededBlobs& needs) {
  ObjectIds ids;
  for (const auto& [blob, need] : needs) ids.insert(ids.end(), blob);
  return ids;
}

std::string ListNeeds(const NeededBlobs& needs, const ObjectIds& blobs) {
  std::vector<std::string> lines;
  for (const ObjectId& blob : blobs) {
    const Need& need = needs.at(blob);
    lines.push_back(
        fmt::format("'{}' needs {} {}", need.path, need.is_part ? "part" : "base", blob));
  }
  return Indented(lines);
}

NeededBlobs AllNeeds(VersionStore& store, const Census& census) {
  return WithAllBehind(store, census, UnsafeDirectNeeds(census, {}), {});
}

void AddPartsOfBases(VersionStore& store, NeededBlobs& needs) {
  NeededBlobs parts;
  for (const auto& [blob, need] : needs) {
    if (need.is_part) continue;
    const StoredHeader* header = store.FindHeader(blob);
    if (header == nullptr) continue;
    for (const ObjectId& part : header->parts) {
      parts.emplace(part, Need{need.version, need.path, /*is_part=*/true});
    }
  }
  needs.merge(parts);
}

Result<ObjectIds> FindSafeInTrunk(VersionStore& store, const Census& census,
                                  const ObjectIds& trunk) {
  ObjectIds sought;
  ObjectIds of_interest = IdsOf(AllNeeds(store, census));
  std::map<std::string, int> witnesses_left;
  for (const auto& [blob, version] : census.versions) {
    sought.merge(DirectNeeds(*version.header));
    of_interest.insert(blob);
    if (!version.header->chain.empty()) witnesses_left[version.path] = kMaxWitnesses;
  }
  ObjectIds safe;
  const auto note = [&](const ObjectId& blob) {
    if (of_interest.contains(blob)) safe.insert(blob);
    sought.erase(blob);
  };
  if (sought.empty()) return safe;
  DOCEX_TRY(WalkBlobs(store.git(), {.include = trunk}, [&](const FoundBlob& blob) {
    note(blob.id);
    // What a version in the trunk needs has been seen to already. So a shallow clone need not see
    // a base, if it sees a version that lists it. One that is being judged cannot vouch for itself.
    const auto left = witnesses_left.find(blob.path);
    if (left != witnesses_left.end() && !census.versions.contains(blob.id) && left->second-- > 0) {
      if (const StoredHeader* header = store.FindHeader(blob.id)) {
        for (const ObjectId& base : header->chain) note(base);
      }
    }
    return !sought.empty();
  }));
  return safe;
}

Result<NeededBlobs> AtRiskOnTrunk(VersionStore& store, const Census& census,
                                  const ObjectIds& trunk) {
  DOCEX_ASSIGN(const ObjectIds safe, FindSafeInTrunk(store, census, trunk));
  return WithAllBehind(store, census, UnsafeDirectNeeds(census, safe), safe);
}

Result<NeededBlobs> AtRiskOnBranches(VersionStore& store, const Census& census,
                                     const Range& branches) {
  DOCEX_ASSIGN(const ObjectIds safe, FindSafeInTrunk(store, census, branches.exclude));
  NeedsByVersion direct = UnsafeDirectNeeds(census, safe);
  // A branch may bring back an old version of the trunk's.
  std::erase_if(direct, [&](const auto& needs) { return safe.contains(needs.first); });
  DOCEX_TRY(DropThoseInOwnTrees(store.git(), branches, direct));
  return WithAllBehind(store, census, direct, safe);
}

Status DropThoseInOwnTrees(const Git& git, const Range& range, NeedsByVersion& needs) {
  ObjectIds all;
  for (const auto& [version, blobs] : needs) all.insert(blobs.begin(), blobs.end());
  DOCEX_ASSIGN(const BlobPaths in_range, FindInHistory(git, range, all));
  if (in_range.empty()) return {};
  DOCEX_ASSIGN(const bool only_commits, AreAllCommits(git, range.include));
  if (!only_commits) return {};

  // Start by trusting every blob that the range has at all, and let each tree disprove that.
  NeedsByVersion trusted;
  for (const auto& [version, blobs] : needs) {
    for (const ObjectId& blob : blobs) {
      if (in_range.contains(blob)) trusted[version].insert(blob);
    }
  }
  DOCEX_ASSIGN(const ObjectList commits, ListCommits(git, range));
  for (auto commit = commits.rbegin(); commit != commits.rend() && !trusted.empty(); ++commit) {
    DOCEX_ASSIGN(const std::vector<Entry> entries, ListTree(git, *commit));
    ObjectIds tree;
    for (const Entry& entry : entries) tree.insert(entry.id);
    for (auto& [version, blobs] : trusted) {
      if (!tree.contains(version)) continue;
      std::erase_if(blobs, [&](const ObjectId& blob) { return !tree.contains(blob); });
    }
    std::erase_if(trusted, [](const auto& each) { return each.second.empty(); });
  }
  for (const auto& [version, blobs] : trusted) needs[version] = Difference(needs[version], blobs);
  std::erase_if(needs, [](const auto& each) { return each.second.empty(); });
  return {};
}

}  // namespace docex
