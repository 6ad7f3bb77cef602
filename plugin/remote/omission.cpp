#include "plugin/remote/omission.h"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <unordered_map>

#include "docex/summary.h"
#include "plugin/remote/blob_store.h"

namespace docex::remote {
namespace {

// Older commits are left to git, whose bitmaps count a large history far faster than we can.
constexpr const char* kNewestCommits = "--max-count=4096";

Result<Listing> ListPack(const PackRequest& request) {
  Invocation base;
  Descriptor shallow_file;
  if (!request.shallow.empty()) {
    shallow_file = Descriptor(memfd_create("shallow", MFD_CLOEXEC));
    DOCEX_TRY(WriteAll(shallow_file.get(), AsBytes(AsLines(request.shallow)), "a temporary file"));
    base.environment["GIT_SHALLOW_FILE"] =
        fmt::format("/proc/{}/fd/{}", getpid(), shallow_file.get());
  }
  Names options = request.options;
  options.emplace_back(kNewestCommits);
  return ListObjects(PlainObjectsGit(base), options, request.revisions);
}

// With no old version to start from, nothing beats the deltas that git has already stored.
void DropStoredDeltas(std::vector<ListedBlob>& blobs) {
  link::IdSet bases;
  for (const ListedBlob& blob : blobs) bases.insert(blob.delta_base);
  std::erase_if(blobs, [&](const ListedBlob& blob) {
    return !blob.delta_base.empty() || bases.contains(blob.id);
  });
}

// An empty receiver has use only for versions that build on each other.
void DropLoners(std::vector<link::Offer>& offers) {
  link::IdSet offered;
  link::IdSet predecessors;
  for (const link::Offer& offer : offers) {
    offered.insert(offer.id);
    predecessors.insert(offer.previous);
  }
  std::erase_if(offers, [&](const link::Offer& offer) {
    return !offered.contains(offer.previous) && !predecessors.contains(offer.id);
  });
}

// The oldest first, each with the version that it replaced.
std::vector<link::Offer> InOrderOfChange(const Git& git, const Listing& listing) {
  std::unordered_map<std::string_view, const ListedBlob*> unplaced;
  for (const ListedBlob& blob : listing.blobs) unplaced.emplace(blob.id, &blob);
  std::vector<link::Offer> changed;
  for (Change& change : ListChanges(git, {listing.commits.rbegin(), listing.commits.rend()})) {
    if (const auto blob = unplaced.extract(change.after)) {
      changed.push_back({*blob.mapped(), std::move(change.before)});
    }
  }
  // The others were asked for by id, or are older than every listed commit.
  std::vector<link::Offer> offers;
  for (const ListedBlob& blob : listing.blobs) {
    if (unplaced.contains(blob.id)) offers.push_back({blob});
  }
  offers.insert(offers.end(), changed.begin(), changed.end());
  return offers;
}

Result<std::vector<link::Offer>> PlanOffers(const Git& git, const PackRequest& request) {
  DOCEX_ASSIGN(Listing listing, ListPack(request));
  if (request.receiver_is_empty) DropStoredDeltas(listing.blobs);
  std::erase_if(listing.blobs, [&](const ListedBlob& blob) {
    return blob.size < request.min_blob_size || blob.size > kMaxFileSize ||
           !CheckRoomToCarry(blob.size).ok();
  });
  if (listing.blobs.empty()) return std::vector<link::Offer>();
  std::vector<link::Offer> offers = InOrderOfChange(git, listing);
  if (request.receiver_is_empty) DropLoners(offers);
  std::vector<link::Offer> admitted;
  uint64_t room = request.max_total_size;
  for (link::Offer& offer : offers) {
    if (offer.size > room || admitted.size() == link::kMaxOffers) continue;
    room -= offer.size;
    admitted.push_back(std::move(offer));
  }
  return admitted;
}

}  // namespace

Result<Omission> DeliverBlobs(link::Link& link, const PackRequest& request,
                              const Progress& progress) {
  const Git git = PlainObjectsGit();
  BlobStore store(git);
  Omission omission;
  DOCEX_ASSIGN(const std::vector<link::Offer> offers, PlanOffers(git, request));
  DOCEX_ASSIGN(omission.delivery, link::OfferFiles(link, offers, store, progress));
  // The old versions go too. The receiver has them, and one that came as a delta of its successor
  // would close a circle with the delta that the receiver appends.
  link::IdSet ids;
  for (const link::ChosenFile& file : omission.delivery.files) {
    ids.insert(file.version.id);
    if (!file.base.empty()) ids.insert(file.base);
  }
  DOCEX_ASSIGN(const link::IdSet held, store.Held(ids));
  omission.blobs.assign(held.begin(), held.end());
  return omission;
}

}  // namespace docex::remote
