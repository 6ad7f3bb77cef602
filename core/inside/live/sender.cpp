// The sender of a live exchange that looks inside. It never sees the old file, so it cannot try
// both ways and keep the smaller. Instead it prices both just before the costly answer, when it
// knows which parts of the content the receiver lacks.
#include "core/base/compression.h"
#include "core/fast/literals/literals.h"
#include "core/fast/live/messages.h"
#include "core/inside/live/messages.h"
#include "core/inside/recipe.h"
#include "core/inside/restore.h"
#include "docex/digest.h"
#include "docex/exchange.h"
#include "docex/inside.h"

namespace docex {
namespace inside {
namespace {

// About what a plain exchange spends on learning that the rest of a stream has changed.
constexpr uint64_t kCostOfStartingAgain = 512;
// A recipe that compresses to less is not worth an exchange's round trips.
constexpr uint64_t kLeastExchangedRecipe = 512;

// Whether sending these parts of the content, and corrections, costs less than a plain exchange.
bool InsideIsCheaper(const Expansion& file, std::span<const ByteView> missing) {
  std::vector<fast::Range> holes;
  for (const ByteView part : missing) {
    const uint64_t begin = part.data() - file.content.data();
    holes.push_back({begin, begin + part.size()});
  }
  const uint64_t literals = fast::EstimateLiterals(file.content, holes);
  // Of a part of the content: how many bytes are missing, and how many follow the first such.
  const auto measure = [&](ByteView part) {
    const uint64_t begin = part.data() - file.content.data();
    const uint64_t end = begin + part.size();
    std::pair<double, double> sizes;
    for (auto hole = std::ranges::upper_bound(holes, begin, {}, &fast::Range::end);
         hole != holes.end() && hole->begin < end; ++hole) {
      const uint64_t from = std::max(begin, hole->begin);
      sizes.first += std::min(end, hole->end) - from;
      sizes.second = std::max<double>(sizes.second, end - from);
    }
    return sizes;
  };

  double plain = kCostOfStartingAgain;
  double lacking_in_streams = 0;
  std::vector<size_t> changed;
  for (size_t i = 0; i < file.streams.size(); i = file.streams[i].end) {
    const Stream& stream = file.streams[i];
    const auto [lacking, spoiled] = measure(stream.content);
    if (lacking == 0) continue;
    changed.push_back(i);
    lacking_in_streams += lacking;
    plain += stream.original->packed.size() * spoiled / stream.content.size();
  }
  if (!holes.empty()) plain += literals * (1 - lacking_in_streams / fast::TotalSize(holes));
  double inside = literals;
  if (inside > plain) return false;
  for (const Prediction& prediction : ChooseModels(file, changed)) {
    const ByteView content = file.streams[prediction.stream].content;
    inside += prediction.expected_size * measure(content).first / content.size();
  }
  return inside <= plain;
}

}  // namespace

class Sender {
 public:
  Sender(ByteView file, uint64_t round_trip_cost)
      : file_(file), round_trip_cost_(round_trip_cost) {}

  Status Answer(ByteView request, const Sink& out) {
    if (request.empty() || ++rounds_ > kMaxInsideRounds) return fast::BadMessage("request");
    const auto phase = static_cast<Phase>(request[0]);
    request = request.subspan(1);
    if (!phase_ && phase == Phase::kContent) return BeginContent(out);
    if (phase == Phase::kFile && phase_ != phase) return BeginFile(out);
    if (phase != phase_) return fast::BadMessage("request");
    if (phase == Phase::kContent) return AnswerForContent(request, {}, out);
    if (phase == Phase::kTwins) return BeginRecipe(request, out);
    DOCEX_TRY(out(Heading(phase)));
    return exchange_->Answer(request, out);
  }

 private:
  static Bytes Heading(Phase phase) { return {static_cast<uint8_t>(phase)}; }

  // An exchange's first request says only whether the receiver has anything, so none is sent.
  static Bytes FirstRequest(bool has_old) {
    return ExchangeReceiver(AsBytes(has_old ? "old" : "")).Start();
  }

  Status BeginFile(const Sink& out) {
    phase_ = Phase::kFile;
    exchange_.emplace(file_, round_trip_cost_);
    expansion_ = {};
    DOCEX_TRY(out(Heading(Phase::kFile)));
    return exchange_->Answer(FirstRequest(true), out);
  }

  Status BeginContent(const Sink& out) {
    Result<Expansion> expansion = Expand(file_, {});
    if (!expansion.ok() || expansion->streams.empty()) return BeginFile(out);
    expansion_ = *std::move(expansion);
    // Looking inside takes a round trip more, and saves at most the streams' own bytes.
    const uint64_t packed = file_.size() - expansion_.rest.size();
    if (packed < std::min<uint64_t>(round_trip_cost_, file_.size() / 16)) return BeginFile(out);
    phase_ = Phase::kContent;
    exchange_.emplace(expansion_.content, round_trip_cost_);
    Bytes size;
    PutVarint(size, file_.size());
    return AnswerForContent(FirstRequest(true), size, out);
  }

  // Nothing is written until it is clear that the content is still the better way.
  Status AnswerForContent(ByteView request, ByteView fields, const Sink& out) {
    Bytes held = Heading(Phase::kContent);
    PutBytes(held, fields);
    bool giving_up = false;
    const auto before_last = [&](std::span<const ByteView> missing) -> Status {
      giving_up = !InsideIsCheaper(expansion_, missing);
      if (giving_up) return Error{Fault::kUsage, "the file itself is cheaper"};
      phase_ = Phase::kTwins;
      return out(held);
    };
    const Sink write = [&](ByteView piece) {
      return phase_ == Phase::kTwins ? out(piece) : AppendTo(held)(piece);
    };
    Status answered = exchange_->Answer(request, write, before_last);
    if (giving_up) return BeginFile(out);
    if (!answered.ok() || phase_ == Phase::kTwins) return answered;
    spent_ += held.size();
    return spent_ > file_.size() / 2 ? BeginFile(out) : out(held);
  }

  Status BeginRecipe(ByteView request, const Sink& out) {
    std::optional<Twins> twins = ReadTwins(request, expansion_.streams.size());
    if (!twins) return fast::BadMessage("request");
    const auto packed = [&](size_t i) { return expansion_.streams[i].original->packed; };
    if (twins->check != CheckOfTwins(expansion_, twins->found, packed)) {
      twins->found.assign(twins->found.size(), false);
    }
    const std::vector<Prediction> predictions =
        ChooseModels(expansion_, StreamsToPredict(expansion_, twins->found));
    if (!MakeRecipe(predictions).ok()) return BeginFile(out);
    std::vector<deflate::Model> models;
    if (twins->has_left_over &&
        !CompressesTo(recipe_->view(), kLeastExchangedRecipe + round_trip_cost_)) {
      models = MainModels(predictions);
    }
    phase_ = Phase::kRecipe;
    exchange_.emplace(recipe_->view(), round_trip_cost_);
    expansion_ = {};
    Bytes heading = Heading(Phase::kTwins);
    PutBytes(heading, Sha256(file_));
    heading.push_back(models.size());
    for (const deflate::Model& model : models) PutModel(heading, model);
    DOCEX_TRY(out(heading));
    return exchange_->Answer(FirstRequest(!models.empty()), out);
  }

  Status MakeRecipe(std::span<const Prediction> predictions) {
    recipe_ = std::make_shared<LargeBuffer>(MaxRecipeSize(file_.size()), std::string());
    DOCEX_TRY(WriteRecipe(expansion_, predictions, *recipe_));
    recipe_->Close();
    // Its own streams stand in for the receiver's twins.
    return CheckRecipe(expansion_, recipe_, expansion_, file_, {});
  }

  ByteView file_;
  uint64_t round_trip_cost_;
  int rounds_ = 0;
  uint64_t spent_ = 0;          // On hashes of the content.
  std::optional<Phase> phase_;  // Of the next request.
  Expansion expansion_;
  std::shared_ptr<LargeBuffer> recipe_;
  std::optional<ExchangeSender> exchange_;  // Last, since it may still be reading the others.
};

}  // namespace inside

class InsideSender::State : public inside::Sender {
  using Sender::Sender;
};

bool InsideSender::Suits(ByteView file) { return inside::StartsAsContainer(file); }

InsideSender::InsideSender(ByteView file) : InsideSender(file, 0) {}
InsideSender::InsideSender(ByteView file, uint64_t round_trip_cost)
    : state_(std::make_unique<State>(file, std::min(round_trip_cost, kMaxFileSize))) {}
InsideSender::InsideSender(InsideSender&&) noexcept = default;
InsideSender& InsideSender::operator=(InsideSender&&) noexcept = default;
InsideSender::~InsideSender() = default;

Status InsideSender::Answer(ByteView request, const Sink& out) {
  return state_->Answer(request, out);
}

}  // namespace docex
