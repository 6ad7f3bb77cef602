// The public face of this folder, beside the scheme itself: contents, and chains of summaries.
#include "core/base/digest_pipe.h"
#include "core/format/envelope.h"
#include "core/format/errors.h"
#include "core/inside/payload.h"
#include "docex/inside.h"

namespace docex {

void WithContent(ByteView file, const std::function<void(ByteView)>& use,
                 const std::string& temporary_folder) {
  if (!inside::MayHoldStreams(file)) return use(file);
  const Result<inside::Expansion> expansion =
      inside::Expand(file, temporary_folder, Scheme::kTailoredInside);
  use(expansion.ok() ? expansion->content : file);
}

bool LooksInside(ByteView summary_start) {
  const Scheme scheme = SchemeOf(summary_start);
  return scheme == Scheme::kInside || scheme == Scheme::kTailoredInside;
}

struct InsideChain::State {
  Status Write(const Sink& out) const {
    const auto restore = [&](const Sink& sink) {
      return inside::RestoreReceived(*current, file_size, folder, sink);
    };
    DOCEX_ASSIGN(const Digest written, WriteDigested(file_size, restore, out));
    return written == digest ? Status() : TooManyChanges();
  }

  // The slow way to the next link: compress this version after all, and start again from that.
  Status StartAgain() {
    auto file = std::make_shared<LargeBuffer>(file_size, folder);
    DOCEX_TRY(Write(file->sink()));
    file->Close();
    current.reset();
    restored = std::move(file);
    DOCEX_ASSIGN(current, inside::Expand(restored->view(), folder, rules));
    return {};
  }

  ByteView old;
  std::string folder;
  std::shared_ptr<const LargeBuffer> restored;
  std::optional<inside::Expansion> current;
  Scheme rules = Scheme::kInside;  // By which that was expanded.
  // Of the last summary's file.
  uint64_t file_size = 0;
  std::optional<Digest> digest;
};

InsideChain::InsideChain(ByteView old, std::string temporary_folder)
    : state_(new State{old, std::move(temporary_folder)}) {}
InsideChain::InsideChain(const InsideChain& other) : state_(new State(*other.state_)) {}
InsideChain::InsideChain(InsideChain&&) noexcept = default;
InsideChain& InsideChain::operator=(InsideChain&&) noexcept = default;
InsideChain::~InsideChain() = default;

Status InsideChain::Unpack(Scheme scheme) {
  State& state = *state_;
  if (state.digest || (state.current && state.rules == scheme)) return {};
  state.current.reset();
  DOCEX_ASSIGN(state.current, inside::Expand(state.old, state.folder, state.rules = scheme));
  return {};
}

uint64_t InsideChain::content_size() const {
  return state_->current ? state_->current->content.size() : 0;
}

Status InsideChain::Add(ByteView summary) {
  State& state = *state_;
  DOCEX_ASSIGN(const Envelope envelope, OpenEnvelope(summary));
  if (!LooksInside(summary)) {
    return Error{Fault::kUsage, "a chain takes only summaries that look inside; use Apply"};
  }
  DOCEX_ASSIGN(const inside::Payload payload, inside::ReadPayload(envelope));
  DOCEX_TRY(Unpack(envelope.scheme));
  const bool other_rules = std::exchange(state.rules, envelope.scheme) != envelope.scheme;
  if (!state.current) return Error{Fault::kUsage, "the chain has failed already"};
  if (other_rules || !CanWriteRecords(*state.current, OldRecordsIn(payload, *state.current))) {
    DOCEX_TRY(state.StartAgain());
  }
  DOCEX_ASSIGN(state.current, Advance(*state.current, payload, state.folder));
  state.file_size = envelope.file_size;
  state.digest = envelope.digest;
  return {};
}

Status InsideChain::Finish(const Sink& out) {
  if (!state_->digest || !state_->current) return Error{Fault::kUsage, "the chain has no summary"};
  return state_->Write(out);
}

}  // namespace docex
