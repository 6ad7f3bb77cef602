#include "hooks/survey.h"

#include <fmt/core.h>

#include "plugin/filter/store/keep.h"

namespace docex {

Status Survey::AddPushed(const Range& range) {
  ObjectIds absent;
  const auto add = [&](const FoundBlob& blob) -> Result<bool> {
    if (blob.absent) absent.insert(blob.id);
    if (!blob.absent) DOCEX_TRY(AddPushedBlob(blob));
    return true;
  };
  DOCEX_TRY(WalkBlobs(store_.git(), range, add));
  if (absent.empty()) return {};
  // git is about to fetch these for the push in any case. Trees among them hide more.
  DOCEX_ASSIGN(const ObjectIds fetched, store_.fetcher().Fetch(absent));
  if (!fetched.empty()) return AddPushed(range);
  return Error{Fault::kIo,
               fmt::format("the pushed history holds object {}, which is missing here{}",
                           *absent.begin(), store_.fetcher().trouble())};
}

Status Survey::AddPushedBlob(const FoundBlob& blob) {
  if (pushed_.contains(blob.id)) return {};
  const Result<const StoredHeader*> header = store_.HeaderOf(blob.id);
  if (header.ok() && *header == nullptr) return {};
  const Result<StoredBlob> stored = store_.LoadStored(blob.id);
  if (!stored.ok()) {
    Error error = stored.error().About(fmt::format("'{}' (blob {})", blob.path, blob.id));
    if (error.fault == Fault::kCorrupt) {
      error.message += "\n  Put a good copy in the work tree, `git docex detach` it, and amend.";
    }
    return error;
  }
  pushed_.insert(blob.id);
  AddNeedsOf(stored->header, blob.path, /*for_push=*/true);
  return {};
}

Status Survey::AddPublished(const Range& range) {
  return WalkBlobs(store_.git(), range, [this](const FoundBlob& blob) {
    skipped_absent_ |= blob.absent;
    if (blob.absent) return true;
    const Result<const StoredHeader*> header = store_.HeaderOf(blob.id);
    if (header.ok() && *header != nullptr) AddNeedsOf(**header, blob.path, /*for_push=*/false);
    return true;
  });
}

Status Survey::Complete(const ObjectIds& held) {
  DOCEX_TRY(Fetch(held));
  for (const auto& [blob, need] : std::map(needs_)) {
    if (need.is_part) continue;
    const Result<const StoredHeader*> header = store_.HeaderOf(blob);
    if (!header.ok() && need.for_push) return header.error().About("base " + blob);
    if (header.ok() && *header != nullptr) AddNeedsOf(**header, need.path, need.for_push);
  }
  return Fetch(held);
}

void Survey::Add(const std::vector<ObjectId>& blobs, const Need& need) {
  for (const ObjectId& blob : blobs) {
    const auto [known, added] = needs_.emplace(blob, need);
    if (!added && need.for_push && !known->second.for_push) known->second = need;
  }
}

void Survey::AddNeedsOf(const StoredHeader& header, const std::string& path, bool for_push) {
  Add(header.chain, {path, /*is_part=*/false, for_push});
  Add(header.parts, {path, /*is_part=*/true, for_push});
}

Status Survey::Fetch(const ObjectIds& held) {
  ObjectIds wanted;
  for (const auto& [blob, need] : needs_) {
    if (!held.contains(blob)) wanted.insert(blob);
  }
  DOCEX_ASSIGN(const ObjectIds fetched, store_.fetcher().Fetch(wanted));
  return Keep(store_.repository(), fetched);
}

Result<BlobPaths> FindInHistory(const Git& git, const ObjectIds& tips, ObjectIds blobs) {
  BlobPaths found;
  if (blobs.empty()) return found;
  DOCEX_TRY(WalkBlobs(git, {.include = tips}, [&](const FoundBlob& blob) {
    if (blobs.erase(blob.id) > 0) found[blob.id] = blob.path;
    return !blobs.empty();
  }));
  return found;
}

}  // namespace docex
