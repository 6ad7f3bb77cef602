// The messages that choose old versions. An input is a byte that picks the message, then that.
#include "plugin/link/delivery/messages.h"
#include "plugin/link/delivery/samples.h"
#include "plugin/remote/opening.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {

using namespace link;
using namespace remote;

namespace {

enum Message : uint8_t { kOffers, kChoices, kOpening, kSamples };

constexpr size_t kChoiceCount = 2;
constexpr size_t kIdDigits = 40;

Bytes Tagged(Message kind, Bytes message) {
  message.insert(message.begin(), kind);
  return message;
}

}  // namespace

std::vector<Bytes> Seeds() {
  const std::string first(kIdDigits, 'a');
  const std::string second(kIdDigits, 'b');
  Bytes samples;
  PutSamples(samples, NewFile());
  return {Tagged(kOffers, EncodeOffers({{{first, 70000, "a/b"}, std::string(kIdDigits, 'c')},
                                        {{second, 70001, "a/b"}, first}})),
          Tagged(kChoices, EncodeChoices({{Choice::Kind::kOther, first}, {Choice::Kind::kHave}})),
          Tagged(kOpening, EncodeFetchOpening({2, false, 65536})), Tagged(kSamples, samples)};
}

void Run(ByteView input) {
  if (input.empty()) return;
  const ByteView message = input.subspan(1);
  const Bytes original(message.begin(), message.end());
  if (input[0] == kOffers) {
    if (const auto offers = DecodeOffers(message)) {
      Expect(DecodeOffers(EncodeOffers(*offers)).has_value(), "offers can be written again");
    }
  } else if (input[0] == kChoices) {
    if (const auto choices = DecodeChoices(message, kChoiceCount, kIdDigits)) {
      Expect(EncodeChoices(*choices) == original, "choices have one encoding");
    }
  } else if (input[0] == kOpening) {
    if (const auto opening = DecodeFetchOpening(message)) {
      Expect(EncodeFetchOpening(*opening) == original, "an opening has one encoding");
    }
    if (const auto size = DecodePushOpening(message)) {
      Expect(EncodePushOpening(*size) == original, "an opening has one encoding");
    }
  } else {
    for (const auto& [file, count] : SampleFinder(message).CountIn(OldFile())) {
      Expect(count <= kSamplesPerFile, "no sample counts twice");
    }
  }
}

}  // namespace docex::fuzz
