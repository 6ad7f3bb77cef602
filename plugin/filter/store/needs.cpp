#include "plugin/filter/store/needs.h"

#include <fmt/core.h>

namespace docex {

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

void AddNeeds(const ObjectId& blob, const StoredVersion& version, NeededBlobs& needs) {
  for (const ObjectId& base : version.header->chain)
    needs.try_emplace(base, Need{blob, version.path});
  for (const ObjectId& part : version.header->parts) {
    needs.try_emplace(part, Need{blob, version.path, /*is_part=*/true});
  }
}

NeededBlobs AllNeeds(const Census& census) {
  std::multimap<size_t, ObjectId, std::greater<>> oldest_first;
  for (const auto& [blob, version] : census.versions) {
    if (!version.header->chain.empty() || !version.header->parts.empty())
      oldest_first.emplace(version.age, blob);
  }
  NeededBlobs needs;
  for (const auto& [age, blob] : oldest_first) AddNeeds(blob, census.versions.at(blob), needs);
  return needs;
}

ObjectIds NeededBefore(const NeededBlobs& needs, const Census& unpublished) {
  ObjectIds old;
  for (const auto& [blob, need] : needs) {
    if (!unpublished.versions.contains(need.version)) old.insert(old.end(), blob);
  }
  return old;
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

Status DropThoseInOwnTrees(const Git& git, const Range& range, NeedsByVersion& needs) {
  ObjectIds all;
  for (const auto& [version, blobs] : needs) all.insert(blobs.begin(), blobs.end());
  DOCEX_ASSIGN(const BlobPaths in_range, FindInHistory(git, range, all));
  if (in_range.empty()) return {};
  // A tag can name a blob or a tree, and so keep a version without any commit's tree around it.
  DOCEX_ASSIGN(const ObjectIds others, WithoutCommits(git, range.include));
  if (!others.empty()) return {};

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

Result<ObjectIds> FindSealedParts(const Git& git, const Range& range, const Census& census) {
  NeedsByVersion parts;
  ObjectIds all;
  for (const auto& [blob, version] : census.versions) {
    const ObjectList& own = version.header->parts;
    if (!own.empty()) parts[blob] = {own.begin(), own.end()};
    all.insert(own.begin(), own.end());
  }
  DOCEX_TRY(DropThoseInOwnTrees(git, range, parts));
  for (const auto& [version, loose] : parts) {
    for (const ObjectId& part : loose) all.erase(part);
  }
  return all;
}

}  // namespace docex
