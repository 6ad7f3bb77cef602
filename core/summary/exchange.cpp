#include "docex/exchange.h"

#include "docex/summary.h"

namespace docex {

class ExchangeSender::State {
 public:
  ByteView file;
};

ExchangeSender::ExchangeSender(ByteView file) : state_(std::make_unique<State>(State{file})) {}
ExchangeSender::ExchangeSender(ExchangeSender&&) noexcept = default;
ExchangeSender& ExchangeSender::operator=(ExchangeSender&&) noexcept = default;
ExchangeSender::~ExchangeSender() = default;

Status ExchangeSender::Answer(ByteView /*request*/, const Sink& out) {
  DOCEX_TRY(Summarize(state_->file, {.scheme = Scheme::kWhole}, out));
  return {};
}

class ExchangeReceiver::State {
 public:
  ByteView old;
  ByteView answer;
  uint64_t file_size = 0;
};

ExchangeReceiver::ExchangeReceiver(ByteView old) : state_(std::make_unique<State>(State{old})) {}
ExchangeReceiver::ExchangeReceiver(ExchangeReceiver&&) noexcept = default;
ExchangeReceiver& ExchangeReceiver::operator=(ExchangeReceiver&&) noexcept = default;
ExchangeReceiver::~ExchangeReceiver() = default;

Bytes ExchangeReceiver::Start() { return {0}; }

Result<std::optional<Bytes>> ExchangeReceiver::Accept(ByteView answer) {
  DOCEX_ASSIGN(const SummaryInfo info, Inspect(answer));
  state_->answer = answer;
  state_->file_size = info.file_size;
  return std::optional<Bytes>();
}

uint64_t ExchangeReceiver::file_size() const { return state_->file_size; }

Status ExchangeReceiver::Finish(const Sink& out) { return Apply(state_->old, state_->answer, out); }

}  // namespace docex
