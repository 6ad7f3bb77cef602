#include "docex/exchange.h"

#include <gtest/gtest.h>

#include "core/fast/live/messages.h"
#include "tests/support/changes.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

struct Traffic {
  Result<Bytes> file = Bytes();
  uint64_t bytes = 0;
  int rounds = 0;
};

// `tamper` sees each message in turn, both ways.
Traffic Exchange(ByteView old, ByteView file, const std::function<void(Bytes&)>& tamper = {},
                 uint64_t round_trip_cost = 0) {
  Traffic traffic;
  const auto carry = [&](Bytes& message) {
    traffic.bytes += message.size();
    if (tamper) tamper(message);
  };
  traffic.file = [&]() -> Result<Bytes> {
    ExchangeSender sender(file, round_trip_cost);
    ExchangeReceiver receiver(old);
    Bytes answer;
    for (std::optional<Bytes> request = receiver.Start(); request; ++traffic.rounds) {
      carry(*request);
      answer.clear();
      DOCEX_TRY(sender.Answer(*request, AppendTo(answer)));
      carry(answer);
      DOCEX_ASSIGN(request, receiver.Accept(answer));
    }
    Bytes rebuilt;
    DOCEX_TRY(receiver.Finish(AppendTo(rebuilt)));
    return rebuilt;
  }();
  return traffic;
}

TEST(Exchange, CostsLittleForTypicalChanges) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    const Traffic traffic = Exchange(old, file);
    EXPECT_TRUE(traffic.file.ok() && *traffic.file == file) << name;
    EXPECT_LE(traffic.bytes, fair_cost + fair_cost / 4 + 100) << name;
    EXPECT_LE(traffic.rounds, kMaxExchangeRounds) << name;
  }
}

TEST(Exchange, TradesBytesForRoundTrips) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    for (const uint64_t cost : {uint64_t{2000}, uint64_t{500'000}, UINT64_MAX}) {
      const Traffic traffic = Exchange(old, file, {}, cost);
      EXPECT_TRUE(traffic.file.ok() && *traffic.file == file) << name;
      EXPECT_LE(traffic.rounds, cost > file.size() ? 4 : 9) << name;
      EXPECT_LE(traffic.bytes, 20 * fair_cost + file.size() / 50) << name;
    }
  }
}

TEST(Exchange, GivesUpEarlyOnAnUnrelatedFile) {
  const Bytes file = test::MakeFile(test::Content::kRandom, 4 << 20, 1);
  const Traffic traffic = Exchange(test::MakeFile(test::Content::kRandom, 4 << 20, 2), file);
  EXPECT_LE(traffic.rounds, 5);
  EXPECT_LE(traffic.bytes, file.size() + 2000);
  EXPECT_EQ(Exchange({}, file).rounds, 1);
}

TEST(Exchange, ServesEverySmallSize) {
  for (size_t size = 0; size < 9000; size += 1 + size / 10) {
    const Bytes old = test::MakeFile(test::Content::kText, size, size);
    const Bytes file = test::Edit(old, 2, size);
    const Traffic traffic = Exchange(old, file);
    EXPECT_TRUE(traffic.file.ok() && *traffic.file == file) << size;
  }
}

TEST(Exchange, NoDamagedMessageGivesAWrongFile) {
  const Bytes old = test::MakeFile(test::Content::kText, 20'000, 1);
  const Bytes file = test::Edit(old, 3, 1);
  int refused = 0;
  for (uint64_t target = 0, total = Exchange(old, file).bytes; target < total; ++target) {
    uint64_t passed = 0;
    const Traffic traffic = Exchange(old, file, [&](Bytes& message) {
      if (target - passed < message.size()) message[target - passed] ^= 1 << (target % 8);
      passed += message.size();
    });
    refused += traffic.file.ok() ? 0 : 1;
    EXPECT_TRUE(!traffic.file.ok() || *traffic.file == file) << target;
  }
  EXPECT_GT(refused, 32);
}

TEST(Exchange, RefusesAnAnswerThatOpensTooManyBlocks) {
  constexpr uint64_t kSize = uint64_t{1} << 40;
  const int hash_bits = fast::LiveHashes(kSize).blocks().bits();
  const auto with_hashes = [&](BitWriter writer, int steps, uint64_t count) {
    writer.Put(static_cast<uint64_t>(fast::AnswerKind::kHashes), fast::kAnswerKindBits);
    writer.Put(steps, fast::kStepBits);
    Bytes answer = writer.bytes();
    answer.resize(DivideUp(writer.bits() + count * hash_bits, 8));
    return answer;
  };
  ExchangeReceiver receiver({});
  BitWriter size;
  size.PutNumber(kSize, 16);
  ASSERT_TRUE(receiver.Accept(with_hashes(size, 8, 1 << 8)).ok());
  BitWriter no_failures;
  no_failures.PutNumber(0);
  const Bytes answer = with_hashes(no_failures, 15, 2 * fast::kMaxOpenBlocks - (1 << 8));
  EXPECT_EQ(receiver.Accept(answer).error().fault, Fault::kCorrupt);
}

}  // namespace
}  // namespace docex
