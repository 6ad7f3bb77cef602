// The sending end of the live exchange (messages.h), behind the public ExchangeSender. It tracks
// the blocks that the receiver lacks, checks the matches that it reports, and answers as strategy.h
// advises.
#include <numeric>

#include "core/base/bits.h"
#include "core/base/digest_pipe.h"
#include "core/fast/literals/literals.h"
#include "core/fast/live/strategy.h"
#include "core/fast/match/matching.h"
#include "core/fast/match/probe.h"
#include "core/format/errors.h"
#include "docex/exchange.h"

namespace docex {
namespace fast {

class Sender {
 public:
  Sender(ByteView file, uint64_t round_trip_cost)
      : file_(file),
        hashes_(file.size()),
        strategy_(file, hashes_.blocks().bits(), round_trip_cost),
        grid_(Grid::Root(file.size())),
        open_(grid_.blocks()) {}

  Status Answer(ByteView request, const Sink& out, const ExchangeSender::BeforeLast& before_last) {
    DOCEX_TRY(CheckFileSize(file_.size()));
    BitReader reader(request);
    BitWriter writer;
    if (!ReadRequest(reader, writer) || !reader.ok() || !reader.TakeRest().empty()) {
      return BadMessage("request");
    }
    std::vector<Range> holes;
    for (const uint64_t index : open_) Append(holes, grid_.Block(index));
    const Strategy::Choice choice = strategy_.Choose(grid_, holes, rounds_left_--);
    last_kind_ = choice.kind;
    writer.Put(static_cast<uint64_t>(choice.kind), kAnswerKindBits);
    if (choice.kind == AnswerKind::kHashes) WriteHashes(choice.steps, writer);
    if (choice.kind == AnswerKind::kProbe) {
      writer.PutAll(MakeProbe(file_, holes, kLiveSnippets), kProbeHashBits);
    }
    if (choice.kind == AnswerKind::kLast && before_last) {
      std::vector<ByteView> missing;
      missing.reserve(holes.size());
      for (const Range& hole : holes) missing.push_back(hole.Of(file_));
      DOCEX_TRY(before_last(missing));
    }
    DOCEX_TRY(out(writer.bytes()));
    if (choice.kind != AnswerKind::kLast) return {};
    DOCEX_TRY(out(digest_.get()));
    return WriteLiterals(file_, holes, out, strategy_.pace());
  }

 private:
  // Writes the part of the answer that replies to the request.
  bool ReadRequest(BitReader& reader, BitWriter& writer) {
    if (!last_kind_) {
      if (reader.GetNumber(16) == 0) rounds_left_ = 1;
      writer.PutNumber(file_.size(), 16);
      if (!digest_.valid()) digest_ = DigestInBackground(file_);
      return true;
    }
    if (*last_kind_ == AnswerKind::kHashes) return ReadMatches(reader, writer);
    const uint64_t found = reader.Get(kSnippetCountBits);
    if (*last_kind_ == AnswerKind::kLast || found > kLiveSnippets) return false;
    strategy_.Learn(found);
    return true;
  }

  bool ReadMatches(BitReader& reader, BitWriter& writer) {
    const std::vector<uint32_t> matched = reader.GetAll(open_.size(), 1);
    std::vector<ByteView> matches;
    for (size_t i = 0; i < matched.size(); ++i) {
      if (matched[i] != 0) matches.push_back(grid_.Block(open_[i]).Of(file_));
    }
    const std::vector<uint32_t> expected = hashes_.Checks(matches);
    const std::vector<uint32_t> checks = reader.GetAll(expected.size(), kCheckBits);
    if (!reader.ok()) return false;
    std::vector<uint64_t> failed;
    for (size_t group = 0; group < checks.size(); ++group) {
      if (checks[group] != expected[group]) failed.push_back(group);
    }
    WriteRising(failed, checks.size(), writer);
    std::vector<uint64_t> still_open;
    for (size_t i = 0, match = 0; i < open_.size(); ++i) {
      const size_t group = matched[i] != 0 ? match++ / kGroupSize : 0;
      if (matched[i] == 0 || checks[group] != expected[group]) still_open.push_back(open_[i]);
    }
    open_ = std::move(still_open);
    return true;
  }

  void WriteHashes(int steps, BitWriter& writer) {
    const Fingerprint& fingerprint = hashes_.blocks();
    writer.Put(steps, kStepBits);
    // The first hashes are a whole level's, since no root hash was sent to derive them from.
    if (grid_.level == Grid::Root(file_.size()).level) {
      grid_.level -= steps;
      open_.resize(grid_.blocks());
      std::iota(open_.begin(), open_.end(), 0);
      return writer.PutAll(HashBlocks(file_, fingerprint, grid_.level), fingerprint.bits());
    }
    for (; steps > 0; --steps, grid_ = grid_.Below()) {
      const std::span parents(open_.begin(), std::ranges::lower_bound(open_, grid_.parents()));
      writer.PutAll(HashLeftChildren(file_, fingerprint, grid_.level, parents), fingerprint.bits());
      std::vector<uint64_t> children;
      for (const uint64_t index : open_) {
        children.push_back(2 * index);
        if (index < grid_.parents()) children.push_back(2 * index + 1);
      }
      open_ = std::move(children);
    }
  }

  ByteView file_;
  LiveHashes hashes_;
  Strategy strategy_;
  Grid grid_;
  std::vector<uint64_t> open_;  // The receiver's open blocks.
  std::future<Digest> digest_;
  std::optional<AnswerKind> last_kind_;
  int rounds_left_ = kMaxExchangeRounds;
};

}  // namespace fast

class ExchangeSender::State : public fast::Sender {
  using Sender::Sender;
};

ExchangeSender::ExchangeSender(ByteView file) : ExchangeSender(file, 0) {}
ExchangeSender::ExchangeSender(ByteView file, uint64_t round_trip_cost)
    : state_(std::make_unique<State>(file, round_trip_cost)) {}
ExchangeSender::ExchangeSender(ExchangeSender&&) noexcept = default;
ExchangeSender& ExchangeSender::operator=(ExchangeSender&&) noexcept = default;
ExchangeSender::~ExchangeSender() = default;

Status ExchangeSender::Answer(ByteView request, const Sink& out) {
  return state_->Answer(request, out, {});
}

Status ExchangeSender::Answer(ByteView request, const Sink& out, const BeforeLast& before_last) {
  return state_->Answer(request, out, before_last);
}

}  // namespace docex
