#include "hooks/census.h"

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

Result<Census> TakeCensus(VersionStore& store, const Range& range) {
  Census census;
  DOCEX_TRY(WalkBlobs(store.git(), range, [&](const FoundBlob& blob) -> Result<bool> {
    if (blob.absent) {
      census.absent.insert(blob.id);
      return true;
    }
    const Result<const StoredHeader*> header = store.HeaderOf(blob.id);
    if (header.ok()) {
      if (*header != nullptr) census.versions[blob.id] = {blob.path, *header};
    } else if (header.error().fault == Fault::kUnknownVersion) {
      census.newer[blob.id] = blob.path;
    } else if (header.error().fault == Fault::kCorrupt) {
      census.damaged[blob.id] = blob.path;
    } else {
      return header.error();
    }
    return true;
  }));
  return census;
}

Result<Census> TakeFullCensus(VersionStore& store, const Range& range) {
  // The trees that come may hide more.
  for (;;) {
    DOCEX_ASSIGN(Census census, TakeCensus(store, range));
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
