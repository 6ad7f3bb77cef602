#include "plugin/link/delivery/messages.h"

#include <algorithm>
#include <unordered_map>

#include "docex/digest.h"
#include "docex/summary.h"
#include "docex/wire.h"

namespace docex::link {
namespace {

// How an offer names its previous version. Larger values count back through the earlier offers.
constexpr uint64_t kNoPrevious = 0;
constexpr uint64_t kPreviousIdFollows = 1;

void PutId(Bytes& out, const std::string& id) { PutBytes(out, FromHex(id).value_or(Bytes())); }

void PutPath(Bytes& out, std::string_view path) {
  path.remove_prefix(path.size() - std::min(path.size(), kMaxOfferedPathSize));
  PutVarint(out, path.size());
  PutBytes(out, AsBytes(path));
}

std::optional<Offer> TakeOffer(ByteReader& in, size_t id_size, const std::vector<Offer>& earlier) {
  Offer offer;
  offer.id = ToHex(in.Take(id_size));
  offer.size = in.Varint();
  const uint64_t previous = in.Varint();
  if (previous > kPreviousIdFollows) {
    const uint64_t distance = previous - kPreviousIdFollows;
    if (distance > earlier.size()) return std::nullopt;
    offer.previous = earlier[earlier.size() - distance].id;
    offer.path = earlier[earlier.size() - distance].path;
  } else {
    if (previous == kPreviousIdFollows) offer.previous = ToHex(in.Take(id_size));
    offer.path = AsText(in.Take(in.Varint()));
  }
  if (!in.ok() || offer.size > kMaxFileSize || offer.path.size() > kMaxOfferedPathSize) {
    return std::nullopt;
  }
  return offer;
}

}  // namespace

std::vector<ChosenFile> ChosenFiles(const std::vector<Offer>& offers,
                                    const std::vector<Choice>& choices) {
  std::vector<ChosenFile> files;
  for (size_t i = 0; i < offers.size(); ++i) {
    if (choices[i].kind == Choice::Kind::kDecline) continue;
    files.push_back({offers[i], choices[i].base});
    if (choices[i].kind == Choice::Kind::kHave) files.back().base = offers[i].id;
    if (choices[i].kind == Choice::Kind::kPrevious) files.back().base = offers[i].previous;
  }
  return files;
}

Bytes EncodeOffers(const std::vector<Offer>& offers) {
  Bytes out{static_cast<uint8_t>(offers.at(0).id.size() / 2)};
  std::unordered_map<std::string_view, size_t> places;
  for (size_t i = 0; i < offers.size(); ++i) {
    const Offer& offer = offers[i];
    PutId(out, offer.id);
    PutVarint(out, offer.size);
    if (const auto earlier = places.find(offer.previous); earlier != places.end()) {
      PutVarint(out, kPreviousIdFollows + i - earlier->second);
    } else {
      PutVarint(out, offer.previous.empty() ? kNoPrevious : kPreviousIdFollows);
      PutId(out, offer.previous);
      PutPath(out, offer.path);
    }
    places.emplace(offer.id, i);
  }
  return out;
}

std::optional<std::vector<Offer>> DecodeOffers(ByteView message) {
  ByteReader in(message);
  const size_t id_size = in.Byte();
  if (id_size != 20 && id_size != 32) return std::nullopt;
  std::vector<Offer> offers;
  do {
    std::optional<Offer> offer = TakeOffer(in, id_size, offers);
    if (!offer || offers.size() == kMaxOffers) return std::nullopt;
    offers.push_back(*std::move(offer));
  } while (!in.finished());
  return offers;
}

Bytes EncodeChoices(const std::vector<Choice>& choices) {
  Bytes out;
  for (const Choice& choice : choices) {
    out.push_back(static_cast<uint8_t>(choice.kind));
    if (choice.kind == Choice::Kind::kOther) PutId(out, choice.base);
  }
  return out;
}

std::optional<std::vector<Choice>> DecodeChoices(ByteView message, size_t count, size_t id_digits) {
  ByteReader in(message);
  std::vector<Choice> choices(count);
  for (Choice& choice : choices) {
    choice.kind = static_cast<Choice::Kind>(in.Byte());
    if (choice.kind > Choice::Kind::kSample) return std::nullopt;
    if (choice.kind == Choice::Kind::kOther) choice.base = ToHex(in.Take(id_digits / 2));
  }
  if (!in.finished()) return std::nullopt;
  return choices;
}

}  // namespace docex::link
