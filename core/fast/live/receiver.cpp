// The receiving end of the live exchange (messages.h), behind the public ExchangeReceiver. It looks
// for each answer's blocks in the old file, reports which it found, and at last builds the new
// file.
#include <utility>

#include "core/base/bits.h"
#include "core/base/digest_pipe.h"
#include "core/fast/literals/literals.h"
#include "core/fast/live/messages.h"
#include "core/fast/match/probe.h"
#include "core/fast/match/search.h"
#include "core/format/errors.h"
#include "docex/exchange.h"
#include "docex/summary.h"
#include "docex/wire.h"

namespace docex {
namespace fast {

class Receiver {
 public:
  explicit Receiver(ByteView old) : old_(old) {}

  Bytes Start() const {
    BitWriter writer;
    writer.PutNumber(old_.size(), 16);
    return writer.bytes();
  }

  Result<std::optional<Bytes>> Accept(ByteView answer) {
    BitReader reader(answer);
    if (digest_ || rounds_ == kMaxExchangeRounds || !ReadReply(reader)) return BadMessage("answer");
    ++rounds_;
    BitWriter writer;
    const auto kind = static_cast<AnswerKind>(reader.Get(kAnswerKindBits));
    if (kind == AnswerKind::kLast && ReadLast(reader.TakeRest())) return std::optional<Bytes>();
    const bool understood = (kind == AnswerKind::kHashes && Match(reader, writer)) ||
                            (kind == AnswerKind::kProbe && Probe(reader, writer));
    if (!understood || !reader.TakeRest().empty()) return BadMessage("answer");
    return std::optional(writer.bytes());
  }

  uint64_t file_size() const { return file_size_; }

  Status Finish(const Sink& out) {
    if (!digest_) return Error{Fault::kUsage, "the exchange has not reached its last answer"};
    std::vector<Range> holes;
    if (!matching_) Append(holes, {0, file_size_});
    if (matching_) holes = matching_->Missing();
    const KnownBytes known(matching_ ? matching_->Settled() : std::vector<Piece>());
    const auto assemble = [&](const Sink& sink) {
      return ApplyLiterals(known, holes, file_size_, literals_, sink);
    };
    const Result<Digest> digest = WriteDigested(file_size_, assemble, out);
    if (!digest.ok() && digest.error().fault != Fault::kTooManyChanges) return digest.error();
    if (digest.ok() && *digest == *digest_) return {};
    // Only a match can be false; without any, the answer itself is wrong.
    return TotalSize(holes) == file_size_ ? BadMessage("answer") : TooManyChanges();
  }

 private:
  // The part of the answer that replies to our last request.
  bool ReadReply(BitReader& reader) {
    if (rounds_ == 0) {
      file_size_ = reader.GetNumber(16);
      return reader.ok() && file_size_ <= kMaxFileSize;
    }
    if (!reported_) return true;
    const std::vector<uint64_t> matches = *std::exchange(reported_, std::nullopt);
    const auto failed = ReadRising(reader, DivideUp(matches.size(), kGroupSize));
    if (!failed) return false;
    for (const uint64_t group : *failed) {
      const size_t end = std::min<uint64_t>(matches.size(), (group + 1) * kGroupSize);
      for (size_t i = group * kGroupSize; i < end; ++i) matching_->Unmatch(matches[i]);
    }
    matching_->Settle();
    return true;
  }

  bool ReadLast(ByteView rest) {
    ByteReader reader(rest);
    const ByteView digest = reader.Take(sizeof(Digest));
    if (!reader.ok()) return false;
    std::ranges::copy(digest, digest_.emplace().begin());
    literals_ = reader.TakeRest();
    return true;
  }

  bool Descend(BitReader& reader) {
    const int steps = static_cast<int>(reader.Get(kStepBits));
    const int level = (matching_ ? matching_->grid() : Grid::Root(file_size_)).level - steps;
    if (steps == 0 || level < kMinLevel) return false;
    const uint64_t missing = matching_ ? TotalSize(matching_->Missing()) : file_size_;
    if (DivideUp(missing, uint64_t{1} << level) > kMaxOpenBlocks) return false;
    if (!hashes_) hashes_.emplace(file_size_);
    const int bits = hashes_->blocks().bits();
    if (!matching_) {
      const Grid grid{file_size_, level};
      const std::vector<uint32_t> top = reader.GetAll(grid.blocks(), bits);
      if (reader.ok()) matching_.emplace(old_, hashes_->blocks(), grid, top);
    }
    while (reader.ok() && matching_->grid().level > level) {
      const size_t parents = matching_->Unmatched(matching_->grid().parents()).size();
      const std::vector<uint32_t> lefts = reader.GetAll(parents, bits);
      if (reader.ok()) matching_->Split(lefts);
    }
    return reader.ok();
  }

  bool Match(BitReader& reader, BitWriter& writer) {
    if (!Descend(reader)) return false;
    Search(*matching_, kLiveMargin).RunThrough(Pass::kFar);
    std::vector<ByteView> sources;
    reported_.emplace();
    for (const Block& block : matching_->blocks()) {
      writer.Put(block.matched() ? 1 : 0, 1);
      if (!block.matched()) continue;
      reported_->push_back(block.index);
      sources.push_back(matching_->Source(block));
    }
    writer.PutAll(hashes_->Checks(sources), kCheckBits);
    return true;
  }

  bool Probe(BitReader& reader, BitWriter& writer) const {
    const std::vector<uint32_t> probe = reader.GetAll(2 * kLiveSnippets, kProbeHashBits);
    writer.Put(CountSnippets(old_, probe), kSnippetCountBits);
    return reader.ok();
  }

  ByteView old_;
  int rounds_ = 0;
  uint64_t file_size_ = 0;
  std::optional<LiveHashes> hashes_;
  std::optional<Matching> matching_;
  // The blocks that our last request gave as matched, if it was about matches.
  std::optional<std::vector<uint64_t>> reported_;
  std::optional<Digest> digest_;
  ByteView literals_;
};

}  // namespace fast

class ExchangeReceiver::State : public fast::Receiver {
  using Receiver::Receiver;
};

ExchangeReceiver::ExchangeReceiver(ByteView old) : state_(std::make_unique<State>(old)) {}
ExchangeReceiver::ExchangeReceiver(ExchangeReceiver&&) noexcept = default;
ExchangeReceiver& ExchangeReceiver::operator=(ExchangeReceiver&&) noexcept = default;
ExchangeReceiver::~ExchangeReceiver() = default;

Bytes ExchangeReceiver::Start() { return state_->Start(); }

Result<std::optional<Bytes>> ExchangeReceiver::Accept(ByteView answer) {
  return state_->Accept(answer);
}

uint64_t ExchangeReceiver::file_size() const { return state_->file_size(); }

Status ExchangeReceiver::Finish(const Sink& out) { return state_->Finish(out); }

}  // namespace docex
