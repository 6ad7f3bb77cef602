// Moves versions from one store to another: the sender offers them, the receiver picks an old
// version for each, and then they travel as one batch.
#pragma once

#include <set>

#include "plugin/link/batch/batch.h"
#include "plugin/link/delivery/messages.h"

namespace docex::link {

using IdSet = std::set<std::string>;

// Contents by id.
class Source {
 public:
  virtual ~Source() = default;

  // Those of `ids` that it holds and may use for this peer.
  virtual Result<IdSet> Held(const IdSet& ids) = 0;
  virtual Result<Content> Load(const std::string& id) = 0;
};

// The old version that a file was rebuilt from; both are empty if there is none.
struct Base {
  std::string id;
  ByteView content;
};

class Destination : public Source {
 public:
  // May refuse the offers, or fill in paths that the sender does not know.
  virtual Status Review(std::vector<Offer>& offers) = 0;
  // What may serve as an old version, the newest first.
  virtual Result<std::vector<FileVersion>> Inventory() = 0;
  // Fails if the disk could not take a file of this size. It is then declined, if it may be.
  virtual Status CheckRoom(uint64_t size) = 0;
  // Whether it can get a file some other way, if it has no old version.
  virtual bool MayDecline() const = 0;
  // As Incoming::keep.
  virtual Result<Content> Keep(const FileVersion& version, const Producer& rebuild,
                               const Base& base) = 0;
};

struct Delivery {
  std::vector<ChosenFile> files;
  uint64_t link_bytes = 0;  // In both directions.
  int round_trips = 0;
};

// An offer whose previous version is offered too must come after it.
Result<Delivery> OfferFiles(Link& link, const std::vector<Offer>& offers, Source& source,
                            const Progress& progress = {});
Result<Delivery> AcceptFiles(Link& link, Destination& destination, const Progress& progress = {});

// Gives the content of `id` from `source`, which must outlive it; an empty id is an empty file.
inline Loader LoaderOf(Source& source, const std::string& id) {
  return [&source, id] { return id.empty() ? Share(Input()) : source.Load(id); };
}

}  // namespace docex::link
