// The live exchange: the receiver says how much it lacks, round by round, so neither side needs the
// other's version. The messages are opaque; the caller carries each one whole, in order.
//
//   request = receiver.Start();
//   while (request) { sender.Answer(*request, answer); request = receiver.Accept(answer); }
//   receiver.Finish(out);
#pragma once

#include <memory>
#include <optional>

#include "docex/bytes.h"

namespace docex {

// No exchange takes more answers than this.
inline constexpr int kMaxExchangeRounds = 13;

// Holds the new file, which must outlive it. Trusts nothing in a request.
class ExchangeSender {
 public:
  explicit ExchangeSender(ByteView file);
  // Takes fewer rounds, and less time to compress, where a round trip is worth so many bytes. Any
  // receiver follows it.
  ExchangeSender(ByteView file, uint64_t round_trip_cost);
  ExchangeSender(ExchangeSender&&) noexcept;
  ExchangeSender& operator=(ExchangeSender&&) noexcept;
  ~ExchangeSender();

  // Writes the answer to `out`. The last one may be a little larger than the file; the others are
  // small beside it.
  Status Answer(ByteView request, const Sink& out);
  // Is shown the parts of the file that the last answer is to carry, before any of that is written.
  // An error ends the exchange, and is returned.
  using BeforeLast = std::function<Status(std::span<const ByteView> missing)>;
  Status Answer(ByteView request, const Sink& out, const BeforeLast& before_last);

 private:
  class State;
  std::unique_ptr<State> state_;
};

// Holds the old file, which must outlive it and may be empty. Trusts nothing in an answer.
class ExchangeReceiver {
 public:
  explicit ExchangeReceiver(ByteView old);
  ExchangeReceiver(ExchangeReceiver&&) noexcept;
  ExchangeReceiver& operator=(ExchangeReceiver&&) noexcept;
  ~ExchangeReceiver();

  // The first request.
  Bytes Start();
  // The next request, or nothing when `answer` was the last. That last answer is not copied: it
  // must stay valid until Finish returns.
  Result<std::optional<Bytes>> Accept(ByteView answer);
  // The new file's size as the sender states it, once an answer has been accepted.
  uint64_t file_size() const;
  // Writes the new file. What `out` got is the file only if this succeeds, since the digest is
  // checked last. After kTooManyChanges, which is very rare, start again with an empty old file.
  Status Finish(const Sink& out);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace docex
