#include "plugin/link/delivery/delivery.h"
#include "plugin/link/delivery/samples.h"

namespace docex::link {
namespace {

Result<std::vector<Choice>> ReceiveChoices(Link& link, size_t count, size_t id_digits) {
  DOCEX_ASSIGN(const Bytes message, link.Receive(count * (1 + id_digits / 2)));
  std::optional<std::vector<Choice>> choices = DecodeChoices(message, count, id_digits);
  if (!choices) return link.Violation("choices that make no sense");
  return *std::move(choices);
}

// Returns a final choice for each offer.
Result<std::vector<Choice>> Negotiate(Link& link, const std::vector<Offer>& offers, Source& source,
                                      int& round_trips) {
  const size_t id_digits = offers[0].id.size();
  DOCEX_TRY(link.SendNow(EncodeOffers(offers)));
  // A modified file is nearly always wanted, so the store may as well fetch it while we wait.
  if (!offers[0].previous.empty()) DOCEX_TRY(source.Load(offers[0].id));
  DOCEX_ASSIGN(std::vector<Choice> choices, ReceiveChoices(link, offers.size(), id_digits));
  ++round_trips;
  std::vector<Choice*> undecided;
  Bytes samples;
  for (size_t i = 0; i < offers.size(); ++i) {
    if (choices[i].kind != Choice::Kind::kSample) continue;
    DOCEX_ASSIGN(const Content content, source.Load(offers[i].id));
    if (content->view().size() < kSampleSetSize) return link.Violation("a needless question");
    WithSampledBytes(content->view(), link.looks_inside(),
                     [&](ByteView bytes) { PutSamples(samples, bytes); });
    undecided.push_back(&choices[i]);
  }
  if (undecided.empty()) return choices;
  DOCEX_TRY(link.SendNow(samples));
  DOCEX_ASSIGN(const std::vector<Choice> decided,
               ReceiveChoices(link, undecided.size(), id_digits));
  ++round_trips;
  for (size_t i = 0; i < decided.size(); ++i) {
    if (decided[i].kind == Choice::Kind::kSample) return link.Violation("a needless question");
    *undecided[i] = decided[i];
  }
  return choices;
}

Result<std::vector<Outgoing>> Prepare(const std::vector<ChosenFile>& files, Source& source) {
  IdSet bases;
  for (const ChosenFile& file : files) {
    if (!file.base.empty()) bases.insert(file.base);
  }
  DOCEX_ASSIGN(const IdSet held, source.Held(bases));
  std::vector<Outgoing> outgoing;
  for (const auto& [version, base] : files) {
    if (base == version.id) continue;
    const bool one_message = base.empty() || held.contains(base);
    outgoing.push_back(
        {LoaderOf(source, version.id), one_message ? LoaderOf(source, base) : Loader()});
  }
  return outgoing;
}

}  // namespace

Result<Delivery> OfferFiles(Link& link, const std::vector<Offer>& offers, Source& source,
                            const Progress& progress) {
  Delivery delivery;
  if (offers.empty()) return delivery;
  const uint64_t start = link.bytes_carried();
  DOCEX_ASSIGN(const std::vector<Choice> choices,
               Negotiate(link, offers, source, delivery.round_trips));
  delivery.files = ChosenFiles(offers, choices);
  DOCEX_ASSIGN(const std::vector<Outgoing> outgoing, Prepare(delivery.files, source));
  DOCEX_ASSIGN(const int turns, SendFiles(link, outgoing, progress));
  delivery.round_trips += turns;
  delivery.link_bytes = link.bytes_carried() - start;
  return delivery;
}

}  // namespace docex::link
