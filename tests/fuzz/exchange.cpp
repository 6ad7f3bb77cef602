// Both sides of the live exchange. An input is a byte that chooses the side, then the other side's
// messages, each after its length.
#include "docex/exchange.h"

#include "docex/wire.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {
namespace {

constexpr uint8_t kToSender = 0;
constexpr uint8_t kToReceiver = 1;

void Record(Bytes& input, ByteView message) {
  PutVarint(input, message.size());
  PutBytes(input, message);
}

void RunSender(ByteReader messages) {
  ExchangeSender sender(NewFile());
  while (messages.remaining() > 0) {
    Bytes answer;
    if (!sender.Answer(messages.Take(messages.Varint()), AppendTo(answer)).ok()) return;
    Expect(answer.size() <= 2 * NewFile().size(), "no request makes an answer balloon");
  }
}

void RunReceiver(ByteReader messages) {
  ExchangeReceiver receiver(OldFile());
  receiver.Start();
  for (int round = 1; messages.remaining() > 0; ++round) {
    const auto request = receiver.Accept(messages.Take(messages.Varint()));
    if (!request.ok()) return;
    Expect(round <= kMaxExchangeRounds, "the rounds are bounded");
    if (*request) continue;
    Bytes file;
    Expect(!receiver.Finish(SmallDisk(file)).ok() || file == NewFile(), "no wrong file is rebuilt");
    return;
  }
}

}  // namespace

std::vector<Bytes> Seeds() {
  ExchangeSender sender(NewFile());
  ExchangeReceiver receiver(OldFile());
  Bytes requests = {kToSender};
  Bytes answers = {kToReceiver};
  for (std::optional<Bytes> request = receiver.Start(); request;) {
    Bytes answer;
    Expect(sender.Answer(*request, AppendTo(answer)).ok(), "a real request is answered");
    Record(requests, *request);
    Record(answers, answer);
    request = *receiver.Accept(answer);
  }
  return {requests, answers};
}

void Run(ByteView input) {
  ByteReader messages(input);
  if (messages.Byte() == kToSender) return RunSender(messages);
  RunReceiver(messages);
}

}  // namespace docex::fuzz
