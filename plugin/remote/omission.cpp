#include "plugin/remote/omission.h"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <deque>
#include <unordered_map>

#include "docex/summary.h"
#include "plugin/remote/blob_store.h"

namespace docex::remote {
namespace {

// Up to this size, a summary of a blob that git would send as a delta saves too little to pay for
// its round trips and its time.
constexpr uint64_t kMostLeftToDeltas = uint64_t{1} << 20;
// From this many versions of a file on, even sending the first one whole is a small part of the
// work.
constexpr size_t kLongChain = 16;

using BlobsById = std::unordered_map<std::string_view, const ListedBlob*>;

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
  options.push_back(fmt::format("--max-count={}", request.max_commits));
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
std::vector<link::Offer> InOrderOfChange(const Git& git, const Listing& listing,
                                         BlobsById unplaced) {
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

// A blob that takes over half its size on disk may hold compressed streams. Git's deltas do badly
// on those, and summaries do not.
bool SuitsDeltas(const ListedBlob& blob, const Packer& packer) {
  return blob.size <= kMostLeftToDeltas && 2 * blob.disk_size < blob.size &&
         packer.TriesDeltas(blob);
}

// Drops each chain of versions that git's own deltas carry about as well. A chain stays or goes as
// a whole, because the receiver cannot rebuild a version from one that is still to come in the
// pack.
void LeaveToDeltas(std::vector<link::Offer>& offers, const BlobsById& blobs,
                   const PackRequest& request, Packer& packer) {
  struct Chain {
    bool has_base = false;  // Whether git finds an old version for its first blob.
    bool suits_deltas = true;
    size_t length = 0;
  };
  std::deque<Chain> chains;
  std::unordered_map<std::string, Chain*> chain_of;
  for (const link::Offer& offer : offers) {
    const ListedBlob& blob = *blobs.at(offer.id);
    const auto before = chain_of.find(offer.previous);
    const bool first = before == chain_of.end();
    Chain& chain = first ? chains.emplace_back() : *before->second;
    chain_of.emplace(offer.id, &chain);
    ++chain.length;
    chain.suits_deltas = chain.suits_deltas && SuitsDeltas(blob, packer);
    if (first && chain.suits_deltas && request.thin && request.shallow.empty()) {
      chain.has_base = packer.FindsOldVersion(blob, offer.previous);
    }
  }
  std::erase_if(offers, [&](const link::Offer& offer) {
    const Chain& chain = *chain_of.at(offer.id);
    return chain.suits_deltas && (chain.has_base || chain.length >= kLongChain);
  });
}

// With bitmaps, git reuses a stored delta against whatever the receiver has, under any name.
void NameStoredBases(std::vector<link::Offer>& offers, const BlobsById& blobs, Packer& packer) {
  for (link::Offer& offer : offers) {
    const std::string& base = blobs.at(offer.id)->delta_base;
    if (offer.previous.empty() && !base.empty() && !blobs.contains(base) &&
        packer.MayUseBitmaps()) {
      offer.previous = base;
    }
  }
}

void Admit(std::vector<link::Offer> offers, const BlobsById& blobs, uint64_t room,
           const Packer& packer, Plan& plan) {
  for (link::Offer& offer : offers) {
    if (offer.size > room || plan.offers.size() == link::kMaxOffers) continue;
    room -= offer.size;
    const ListedBlob& blob = *blobs.at(offer.id);
    if (offer.previous.empty() || !packer.TriesDeltas(blob)) {
      plan.whole_sizes.emplace(blob.id, blob.disk_size);
    }
    plan.offers.push_back(std::move(offer));
  }
}

}  // namespace

Plan PlanOffers(const PackRequest& request, Packer& packer) {
  Plan plan;
  Result<Listing> listed = ListPack(request);
  if (!listed.ok()) return plan;
  Listing& listing = *listed;
  plan.complete = listing.complete && listing.commits.size() < request.max_commits;
  plan.object_count = listing.object_count;
  plan.listed.insert(listing.commits.begin(), listing.commits.end());
  plan.listed.insert(listing.tags.begin(), listing.tags.end());
  for (const ListedBlob& blob : listing.blobs) plan.listed.insert(blob.id);

  if (request.receiver_is_empty) DropStoredDeltas(listing.blobs);
  std::erase_if(listing.blobs, [&](const ListedBlob& blob) {
    return blob.size < request.min_blob_size || blob.size > kMaxFileSize ||
           !CheckRoomToCarry(blob.size).ok();
  });
  if (listing.blobs.empty()) return plan;
  BlobsById blobs;
  for (const ListedBlob& blob : listing.blobs) blobs.emplace(blob.id, &blob);
  packer.LookUp(listing.blobs);

  std::vector<link::Offer> offers = InOrderOfChange(PlainObjectsGit(), listing, blobs);
  if (request.receiver_is_empty) DropLoners(offers);
  if (request.thin && !request.receiver_is_empty) NameStoredBases(offers, blobs, packer);
  LeaveToDeltas(offers, blobs, request, packer);
  Admit(std::move(offers), blobs, request.max_total_size, packer, plan);
  return plan;
}

Result<Omission> DeliverBlobs(link::Link& link, const std::vector<link::Offer>& offers,
                              const Progress& progress) {
  BlobStore store(PlainObjectsGit());
  Omission omission;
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
