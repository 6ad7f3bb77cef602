#include "plugin/remote/omission.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <unordered_map>

#include "docex/summary.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"
#include "plugin/os/path.h"
#include "plugin/remote/blobs.h"

namespace docex::remote {
namespace {

// Up to this size, a summary of a blob that git would send as a delta saves too little to pay for
// its round trips and its time.
constexpr uint64_t kMostLeftToDeltas = uint64_t{1} << 20;
// The same for the compressed size of a file that is most likely new.
constexpr uint64_t kMostLeftUnsearched = uint64_t{128} << 10;
// From this many versions of a file on, even sending the first one whole is a small part of the
// work.
constexpr size_t kLongChain = 16;

using BlobsById = std::unordered_map<std::string_view, const ListedBlob*>;

Listing ListPack(const PackRequest& request) {
  Words options = request.options;
  if (request.searches_all_tips) options.emplace_back("--objects-edge-aggressive");
  if (request.knows_tips) options.emplace_back("--objects-edge");
  options.push_back(fmt::format("--max-count={}", request.max_commits));
  if (request.shallow.empty())
    return ListObjects(PlainObjectsGit(), options, Lines(request.revisions));
  // git takes these only from a file. Without one, it sends the blobs itself.
  const Result<std::string> folder = MakePrivateDirectory(os::TemporaryRoot());
  if (!folder.ok()) return {};
  const std::string file = *folder + "/shallow";
  const Git git = PlainObjectsGit({.environment = {{"GIT_SHALLOW_FILE", file}}});
  const bool written = ReplaceFile(file, AsBytes(Lines(request.shallow))).ok();
  Listing listing = written ? ListObjects(git, options, Lines(request.revisions)) : Listing();
  RemoveAll(*folder);
  return listing;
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
std::vector<link::Offer> InOrderOfChange(const Listing& listing,
                                         const std::vector<FileChange>& changes,
                                         BlobsById unplaced) {
  std::vector<link::Offer> changed;
  for (const FileChange& change : changes) {
    if (const auto blob = unplaced.extract(change.after.hex())) {
      changed.push_back({VersionOf(*blob.mapped()), change.before});
    }
  }
  // The others were asked for by id, or are older than every listed commit.
  std::vector<link::Offer> offers;
  for (const ListedBlob& blob : listing.blobs) {
    if (unplaced.contains(blob.id.hex())) offers.push_back({VersionOf(blob)});
  }
  offers.insert(offers.end(), changed.begin(), changed.end());
  return offers;
}

// A blob that takes over half its size on disk may hold compressed streams. Git's deltas do badly
// on those, and summaries do not.
bool IsSmallText(const ListedBlob& blob) {
  return blob.size <= kMostLeftToDeltas && 2 * blob.disk_size < blob.size;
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
    chain.suits_deltas = chain.suits_deltas && IsSmallText(blob) && packer.TriesDeltas(blob);
    if (first && chain.suits_deltas && request.thin && request.shallow.empty()) {
      chain.has_base = packer.FindsOldVersion(blob, ObjectId(offer.previous));
    }
  }
  std::erase_if(offers, [&](const link::Offer& offer) {
    const Chain& chain = *chain_of.at(offer.id);
    return chain.suits_deltas && (chain.has_base || chain.length >= kLongChain);
  });
}

// Whether the commits go straight on from the receiver's tips, and delete nothing. Then no file was
// renamed, and no commit replaces one that the receiver has.
bool OnlyAdds(const PackRequest& request, const Listing& listing,
              const std::vector<FileChange>& changes) {
  const link::IdSet named(request.revisions.begin(), request.revisions.end());
  return request.knows_tips && !listing.edges.empty() &&
         std::ranges::all_of(listing.edges,
                             [&](auto& id) { return named.contains("^" + id.hex()); }) &&
         std::ranges::none_of(changes,
                              [](const FileChange& change) { return change.after.empty(); });
}

// Spares the receiver a search of its history for a small text that shows no sign of an old
// version. A digit in a name is such a sign, as in "app-1.1.js".
void LeaveNewText(std::vector<link::Offer>& offers, const BlobsById& blobs) {
  link::IdSet predecessors;
  for (const link::Offer& offer : offers) predecessors.insert(offer.previous);
  std::erase_if(offers, [&](const link::Offer& offer) {
    const ListedBlob& blob = *blobs.at(offer.id);
    return offer.previous.empty() && !predecessors.contains(offer.id) && IsSmallText(blob) &&
           blob.delta_base.empty() && blob.disk_size <= kMostLeftUnsearched &&
           offer.path.find_first_of("0123456789") == std::string::npos;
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

void Admit(std::vector<link::Offer> offers, const BlobsById& blobs, const PackRequest& request,
           const Packer& packer, Plan& plan) {
  uint64_t room = request.max_total_size;
  for (link::Offer& offer : offers) {
    if (offer.size > room || plan.offers.size() == link::kMaxOffers) continue;
    room -= offer.size;
    const ListedBlob& blob = *blobs.at(offer.id);
    if ((offer.previous.empty() && !request.searches_all_tips) || !packer.TriesDeltas(blob)) {
      plan.whole_sizes.emplace(blob.id, blob.disk_size);
    }
    plan.offers.push_back(std::move(offer));
  }
}

uint64_t BytesWithGit(const link::Delivery& delivery, const Plan& plan) {
  // Of several blobs that resemble one old version, git may send one and build the others on it.
  link::IdSet bases;
  for (const link::ChosenFile& file : delivery.files) {
    if (!plan.whole_sizes.contains(file.version.id)) bases.insert(file.base);
  }
  uint64_t bytes = 0;
  for (const link::ChosenFile& file : delivery.files) {
    const auto whole = plan.whole_sizes.find(file.version.id);
    if (whole != plan.whole_sizes.end() && (file.base.empty() || bases.insert(file.base).second)) {
      bytes += whole->second;
    }
  }
  return bytes;
}

}  // namespace

Plan PlanOffers(const PackRequest& request, Packer& packer) {
  Plan plan;
  Listing listing = ListPack(request);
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
  for (const ListedBlob& blob : listing.blobs) blobs.emplace(blob.id.hex(), &blob);
  packer.LookUp(listing.blobs);

  const std::vector<FileChange> changes =
      ListChanges(PlainObjectsGit(), {listing.commits.rbegin(), listing.commits.rend()});
  std::vector<link::Offer> offers = InOrderOfChange(listing, changes, blobs);
  if (request.receiver_is_empty) DropLoners(offers);
  if (request.thin && !request.receiver_is_empty) NameStoredBases(offers, blobs, packer);
  LeaveToDeltas(offers, blobs, request, packer);
  if (OnlyAdds(request, listing, changes)) LeaveNewText(offers, blobs);
  Admit(std::move(offers), blobs, request, packer, plan);
  return plan;
}

Result<Omission> DeliverBlobs(link::Link& link, const Plan& plan, const Progress& progress) {
  BlobSource source(PlainObjectsGit());
  Omission omission;
  DOCEX_ASSIGN(omission.delivery, link::OfferFiles(link, plan.offers, source, progress));
  omission.bytes_with_git = BytesWithGit(omission.delivery, plan);
  // The old versions go too. The receiver has them, and one that came as a delta of its successor
  // would close a circle with the delta that the receiver appends.
  link::IdSet ids;
  for (const link::ChosenFile& file : omission.delivery.files) {
    ids.insert(file.version.id);
    if (!file.base.empty()) ids.insert(file.base);
  }
  DOCEX_ASSIGN(const link::IdSet held, source.Held(ids));
  omission.blobs = ObjectList(held.begin(), held.end());
  return omission;
}

}  // namespace docex::remote
