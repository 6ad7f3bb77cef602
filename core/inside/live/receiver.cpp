// The receiver of a live exchange that looks inside. If it cannot go on, say for lack of room to
// unpack its old file, it asks for the plain exchange instead of failing.
#include "core/base/digest_pipe.h"
#include "core/fast/live/messages.h"
#include "core/format/errors.h"
#include "core/inside/deflate/model_choice.h"
#include "core/inside/live/messages.h"
#include "core/inside/payload.h"
#include "docex/exchange.h"
#include "docex/inside.h"

namespace docex {
namespace inside {

class Receiver {
 public:
  using Request = std::optional<Bytes>;

  explicit Receiver(ByteView old) : old_(old) {}

  static Bytes Heading(Phase phase) { return {static_cast<uint8_t>(phase)}; }

  Result<Request> Accept(ByteView answer) {
    if (answer.empty() || done_ || ++rounds_ > kMaxInsideRounds) return fast::BadMessage("answer");
    ByteReader in(answer);
    const auto phase = static_cast<Phase>(in.Byte());
    if (phase == Phase::kFile) return AcceptForFile(in.TakeRest());
    if (phase != phase_) return fast::BadMessage("answer");
    Result<Request> request = phase == Phase::kContent ? AcceptForContent(in) : AcceptForRecipe(in);
    if (request.ok() || request.error().fault == Fault::kCorrupt) return request;
    Forget();
    return Request(Heading(Phase::kFile));
  }

  uint64_t file_size() const { return file_size_; }

  Status Finish(const Sink& out) {
    if (!done_) return Error{Fault::kUsage, "the exchange has not reached its last answer"};
    if (phase_ == Phase::kFile) return exchange_->Finish(out);
    const auto restore = [&](const Sink& sink) {
      return RestoreReceived(new_, file_size_, {}, sink);
    };
    DOCEX_ASSIGN(const Digest digest, WriteDigested(file_size_, restore, out));
    return digest == digest_ ? Status() : TooManyChanges();
  }

 private:
  // Passes an answer to the running exchange, and gives its next request our heading.
  Result<Request> Pass(ByteView answer, uint64_t max_size) {
    DOCEX_ASSIGN(const Request next, exchange_->Accept(answer));
    if (exchange_->file_size() > max_size) return fast::BadMessage("answer");
    if (!next) return Request();
    Bytes request = Heading(phase_);
    PutBytes(request, *next);
    return Request(std::move(request));
  }

  Result<std::shared_ptr<const LargeBuffer>> TakeResult() {
    const auto result = std::make_shared<LargeBuffer>(exchange_->file_size(), std::string());
    DOCEX_TRY(exchange_->Finish(result->sink()));
    result->Close();
    exchange_.reset();
    return {result};
  }

  // Drops all that has been received, to begin again with the plain files.
  void Forget() {
    phase_ = Phase::kFile;
    exchange_.reset();
    old_records_.reset();
    new_ = {};
    expanded_old_ = {};
  }

  Result<Request> AcceptForFile(ByteView answer) {
    if (phase_ != Phase::kFile) Forget();
    if (!exchange_) exchange_.emplace(old_);
    DOCEX_ASSIGN(Request request, Pass(answer, kMaxFileSize));
    file_size_ = exchange_->file_size();
    done_ = !request;
    return request;
  }

  Result<Request> AcceptForContent(ByteReader& in) {
    if (!exchange_) {
      file_size_ = in.Varint();
      if (file_size_ > kMaxFileSize) return fast::BadMessage("answer");
      DOCEX_ASSIGN(expanded_old_, Expand(old_, {}));
      exchange_.emplace(expanded_old_.content);
    }
    DOCEX_ASSIGN(Request request, Pass(in.TakeRest(), MaxContentSize(file_size_)));
    if (request) return request;
    DOCEX_ASSIGN(const auto content, TakeResult());
    DOCEX_ASSIGN(new_, ParseContent(content));
    phase_ = Phase::kTwins;
    return Request(ReportTwins());
  }

  Bytes ReportTwins() {
    const std::vector<std::optional<size_t>> found = FindTwins(new_, expanded_old_);
    Twins twins;
    for (const std::optional<size_t>& twin : found) twins.found.push_back(twin.has_value());
    twins.check = CheckOfTwins(new_, twins.found, [&](size_t i) {
      return expanded_old_.streams[found[i].value()].original->packed;
    });
    left_over_ = StreamsLeftOver(expanded_old_, found, twins.found);
    twins.has_left_over = !left_over_.empty();
    Bytes request = Heading(Phase::kTwins);
    PutTwins(request, twins);
    return request;
  }

  // The sender names the models with which to predict our old streams; none for a small recipe.
  Status BeginRecipe(ByteReader& in) {
    std::ranges::copy(in.Take(digest_.size()), digest_.begin());
    std::vector<deflate::Model> models(in.Byte());
    if (models.size() > deflate::kMostModels) return fast::BadMessage("answer");
    for (deflate::Model& model : models) {
      const std::optional<deflate::Model> named = deflate::ReadModel(in);
      if (!named) return fast::BadMessage("answer");
      model = *named;
    }
    if (models.empty()) left_over_.clear();
    old_records_.emplace(MaxOldRecordsSize(expanded_old_), std::string());
    const std::vector<Prediction> predictions = ChooseModels(expanded_old_, left_over_, models);
    DOCEX_TRY(WriteRecords(expanded_old_, predictions, *old_records_));
    old_records_->Close();
    exchange_.emplace(old_records_->view());
    phase_ = Phase::kRecipe;
    return {};
  }

  Result<Request> AcceptForRecipe(ByteReader& in) {
    if (phase_ == Phase::kTwins) DOCEX_TRY(BeginRecipe(in));
    DOCEX_ASSIGN(Request request, Pass(in.TakeRest(), MaxRecipeSize(file_size_)));
    if (request) return request;
    DOCEX_ASSIGN(const auto recipe, TakeResult());
    DOCEX_TRY(FollowRecipe(recipe, expanded_old_, new_));
    expanded_old_ = {};
    done_ = true;
    return Request();
  }

  ByteView old_;
  int rounds_ = 0;
  Phase phase_ = Phase::kContent;  // Of the next answer, unless the sender turns to the file.
  bool done_ = false;
  uint64_t file_size_ = 0;
  Digest digest_{};
  Expansion expanded_old_;
  Expansion new_;
  std::vector<size_t> left_over_;
  std::optional<LargeBuffer> old_records_;
  std::optional<ExchangeReceiver> exchange_;
};

}  // namespace inside

class InsideReceiver::State : public inside::Receiver {
  using Receiver::Receiver;
};

bool InsideReceiver::Suits(ByteView old) { return inside::MayHoldStreams(old); }

InsideReceiver::InsideReceiver(ByteView old) : state_(std::make_unique<State>(old)) {}
InsideReceiver::InsideReceiver(InsideReceiver&&) noexcept = default;
InsideReceiver& InsideReceiver::operator=(InsideReceiver&&) noexcept = default;
InsideReceiver::~InsideReceiver() = default;

Bytes InsideReceiver::Start() { return State::Heading(inside::Phase::kContent); }

Result<std::optional<Bytes>> InsideReceiver::Accept(ByteView answer) {
  return state_->Accept(answer);
}

uint64_t InsideReceiver::file_size() const { return state_->file_size(); }

Status InsideReceiver::Finish(const Sink& out) { return state_->Finish(out); }

}  // namespace docex
