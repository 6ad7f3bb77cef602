#include "plugin/link/delivery/candidates.h"
#include "plugin/link/delivery/delivery.h"
#include "plugin/link/delivery/samples.h"

namespace docex::link {
namespace {

using Kind = Choice::Kind;

// The receiver's side of the negotiation.
class Chooser {
 public:
  Chooser(const std::vector<Offer>& offers, Destination& destination)
      : offers_(offers), destination_(destination) {}

  // Returns how many round trips it took.
  Result<int> Negotiate(Link& link) {
    DOCEX_TRY(ChooseByName());
    DOCEX_TRY(link.SendNow(EncodeChoices(choices_)));
    if (searches_.empty()) return 1;
    const size_t expected = searches_.size() * kSampleSetSize;
    DOCEX_ASSIGN(const Bytes samples, link.Receive(expected));
    if (samples.size() != expected) return link.Violation("too few samples");
    DOCEX_ASSIGN(const std::vector<Choice> decided, ChooseBySamples(samples, link.looks_inside()));
    DOCEX_TRY(link.SendNow(EncodeChoices(decided)));
    return 2;
  }

  const std::vector<Choice>& choices() const { return choices_; }

 private:
  Status ChooseByName() {
    IdSet named;
    for (const Offer& offer : offers_) {
      named.insert(offer.id);
      if (!offer.previous.empty()) predecessors_.insert(offer.previous);
    }
    named.insert(predecessors_.begin(), predecessors_.end());
    DOCEX_ASSIGN(const IdSet held, destination_.Held(named));
    IdSet earlier;
    for (const Offer& offer : offers_) {
      if (held.contains(offer.id)) {
        choices_.push_back({Kind::kHave});
      } else if (const Status room = destination_.CheckRoom(offer.size); !room.ok()) {
        if (!destination_.MayDecline()) return room.error();
        choices_.push_back({Kind::kDecline});
        continue;
      } else if (held.contains(offer.previous) || earlier.contains(offer.previous)) {
        choices_.push_back({Kind::kPrevious});
      } else {
        DOCEX_ASSIGN(choices_.emplace_back(), ChooseFromInventory(offer));
      }
      earlier.insert(offer.id);
    }
    return {};
  }

  Result<Choice> ChooseFromInventory(const Offer& offer) {
    if (offer.size < kSampleSetSize) return WithoutBase(offer);
    if (!index_) {
      DOCEX_ASSIGN(std::vector<FileVersion> inventory, destination_.Inventory());
      index_ = std::make_unique<CandidateIndex>(std::move(inventory));
    }
    Candidates candidates = index_->AtSamePath(offer);
    if (candidates.size() == 1) return Choice{Kind::kOther, candidates[0]->id};
    const Candidates elsewhere = index_->Elsewhere(offer);
    candidates.insert(candidates.end(), elsewhere.begin(), elsewhere.end());
    if (candidates.empty()) return WithoutBase(offer);
    searches_.push_back({offer.size, std::move(candidates)});
    return Choice{Kind::kSample};
  }

  Result<std::vector<Choice>> ChooseBySamples(ByteView samples, bool look_inside) {
    const auto load = [this](const FileVersion& version) { return destination_.Load(version.id); };
    DOCEX_ASSIGN(const Candidates best, BestBySamples(searches_, samples, load, look_inside));
    std::vector<Choice> decided;
    for (size_t i = 0; i < offers_.size(); ++i) {
      if (choices_[i].kind != Kind::kSample) continue;
      const FileVersion* base = best[decided.size()];
      // Edits all over a file can spoil every sample, and still leave much to reuse.
      const Candidates same_path = index_->AtSamePath(offers_[i]);
      if (base == nullptr && !same_path.empty()) base = same_path[0];
      choices_[i] = base != nullptr ? Choice{Kind::kOther, base->id} : WithoutBase(offers_[i]);
      decided.push_back(choices_[i]);
    }
    return decided;
  }

  // A version that a later offer builds on is worth having, even whole.
  Choice WithoutBase(const Offer& offer) const {
    const bool decline = destination_.MayDecline() && !predecessors_.contains(offer.id);
    return {decline ? Kind::kDecline : Kind::kWhole};
  }

  const std::vector<Offer>& offers_;
  Destination& destination_;
  IdSet predecessors_;
  std::unique_ptr<CandidateIndex> index_;
  std::vector<Choice> choices_;
  std::vector<Search> searches_;
};

std::vector<Incoming> Prepare(const std::vector<ChosenFile>& files, Destination& destination) {
  std::vector<Incoming> incoming;
  std::unordered_map<std::string_view, size_t> places;
  for (const ChosenFile& file : files) {
    if (file.base == file.version.id) continue;
    Incoming next{.size = file.version.size, .load_old = LoaderOf(destination, file.base)};
    if (places.contains(file.base)) next.follows = places[file.base];
    next.keep = [&destination, &file](const Producer& rebuild, ByteView old) {
      return destination.Keep(file.version, rebuild, {file.base, old});
    };
    places.emplace(file.version.id, incoming.size());
    incoming.push_back(std::move(next));
  }
  return incoming;
}

}  // namespace

Result<Delivery> AcceptFiles(Link& link, Destination& destination, const Progress& progress) {
  const uint64_t start = link.bytes_carried();
  DOCEX_ASSIGN(const Bytes message, link.Receive(kMaxOfferMessageSize));
  std::optional<std::vector<Offer>> decoded = DecodeOffers(message);
  if (!decoded) return link.Violation("offers that are damaged or past a limit");
  std::vector<Offer> offers = *std::move(decoded);
  DOCEX_TRY(destination.Review(offers));
  Delivery delivery;
  Chooser chooser(offers, destination);
  DOCEX_ASSIGN(delivery.round_trips, chooser.Negotiate(link));
  delivery.files = ChosenFiles(offers, chooser.choices());
  DOCEX_ASSIGN(const int turns, ReceiveFiles(link, Prepare(delivery.files, destination), progress));
  delivery.round_trips += turns;
  delivery.link_bytes = link.bytes_carried() - start;
  return delivery;
}

}  // namespace docex::link
