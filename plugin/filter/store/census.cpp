#include "plugin/filter/store/census.h"

#include <fmt/core.h>

namespace docex {
namespace {

constexpr size_t kMaxListed = 20;

Status RefuseIfUnreadable(VersionStore& store, const ObjectId& blob, const std::string& path) {
  const Result<StoredBlob> stored = store.LoadStored(blob);
  if (stored.ok()) return {};
  Error error = stored.error().About(fmt::format("'{}' (blob {})", path, blob));
  if (error.fault == Fault::kCorrupt) {
    error.message += "\n  Put a good copy in the work tree, `git docex detach` it, and amend.";
  }
  return error;
}

}  // namespace

ObjectIds StoredVersion::DirectNeeds() const {
  ObjectIds needs(header->parts.begin(), header->parts.end());
  if (!header->chain.empty()) needs.insert(header->chain.front());
  return needs;
}

ObjectIds StoredVersion::Needs() const {
  return Union(DirectNeeds(), {header->chain.begin(), header->chain.end()});
}

Status Census::Add(VersionStore& store, const ObjectId& blob, const std::string& path) {
  DOCEX_ASSIGN(const BlobInfo info, store.Examine(blob));
  if (info.kind == BlobKind::kStored)
    versions.try_emplace(blob, StoredVersion{path, info.header, versions.size()});
  if (info.kind == BlobKind::kNewer) newer[blob] = path;
  if (info.kind == BlobKind::kDamaged) damaged[blob] = path;
  if (info.kind != BlobKind::kAbsent) return {};
  // A walk also shows the tags that it starts from.
  DOCEX_ASSIGN(const bool is_tag, store.repository().objects().HasTag(blob));
  if (!is_tag) absent.insert(blob);
  return {};
}

Result<Census> TakeCensus(VersionStore& store, const Git& git, const Range& range) {
  Census census;
  DOCEX_TRY(WalkBlobs(git, range, [&](const FoundBlob& blob) -> Result<bool> {
    if (blob.absent) {
      census.absent.insert(blob.id);
    } else {
      DOCEX_TRY(census.Add(store, blob.id, blob.path));
    }
    return true;
  }));
  if (store.repository().is_partial() && census.absent.empty()) {
    DOCEX_ASSIGN(census.absent, ListAbsentTrees(git, range));
  }
  return census;
}

Result<Census> TakeFullCensus(VersionStore& store, const Git& git, const Range& range) {
  // The trees that come may hide more.
  for (;;) {
    DOCEX_ASSIGN(Census census, TakeCensus(store, git, range));
    if (census.absent.empty()) return census;
    DOCEX_ASSIGN(const ObjectIds fetched, store.fetcher().Fetch(census.absent));
    if (fetched.empty()) {
      return Error{Fault::kIo, fmt::format("the history holds object {}, which is missing here{}",
                                           *census.absent.begin(), store.fetcher().trouble())};
    }
  }
}

Status RefuseUnreadable(VersionStore& store, const Census& census) {
  for (const BlobPaths* blobs : {&census.newer, &census.damaged}) {
    for (const auto& [blob, path] : *blobs) DOCEX_TRY(RefuseIfUnreadable(store, blob, path));
  }
  for (const auto& [blob, version] : census.versions) {
    DOCEX_TRY(RefuseIfUnreadable(store, blob, version.path));
  }
  return {};
}

std::string ListBlobs(const BlobPaths& blobs) {
  std::vector<std::string> lines;
  for (const auto& [blob, path] : blobs) lines.push_back(fmt::format("'{}' (blob {})", path, blob));
  return Indented(lines);
}

std::string Indented(const std::vector<std::string>& lines) {
  std::string text;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (i == kMaxListed) return fmt::format("{}\n  and {} more", text, lines.size() - i);
    text += "\n  " + lines[i];
  }
  return text;
}

}  // namespace docex
