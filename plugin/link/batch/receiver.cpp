// The receiver's turns: it applies each summary, or leads a live exchange for the file.
#include <algorithm>
#include <variant>

#include "docex/summary.h"
#include "docex/wire.h"
#include "plugin/io/spool.h"
#include "plugin/link/batch/batch.h"

namespace docex::link {
namespace {

// The receiver's side of one file.
class Receiving {
 public:
  // `predecessor` is the file that this one follows, if any.
  Receiving(Link& link, const Incoming& file, Receiving* predecessor)
      : link_(link), file_(file), predecessor_(predecessor) {
    if (predecessor != nullptr) ++predecessor->followers_;
  }

  bool done() const { return done_; }

  Status Listen() {
    // Loading first overlaps it with the sender's work.
    if (!old_ && predecessor_ == nullptr) {
      DOCEX_ASSIGN(old_, file_.load_old());
    }
    if (file_.opened_packed && reply_.empty()) return BeginExchange(*file_.opened_packed);
    Spool spool = Spool::OneOfMany();
    DOCEX_TRY(link_.Receive(MessageLimit(file_.size), spool.sink()));
    DOCEX_ASSIGN(message_, spool.Finish());
    if (exchange_) return std::visit([this](auto& each) { return TakeAnswer(each); }, *exchange_);
    const bool packed =
        link_.release() >= Release::k1_2 && std::ranges::equal(message_.view(), kPackedOpening);
    if (packed || message_.view().empty()) return BeginExchange(packed);
    // A summary that must wait for its predecessor is acknowledged now, and applied later.
    waiting_ = predecessor_ != nullptr && !predecessor_->kept_;
    reply_ = {static_cast<uint8_t>(Reply::kDone)};
    return waiting_ ? Status() : Settle(ApplySummary());
  }

  // Applies a waiting summary, if its predecessor has come.
  Status CatchUp() {
    if (!waiting_ || !predecessor_->kept_) return {};
    waiting_ = false;
    return ApplySummary();
  }

  Status Speak() {
    done_ = reply_[0] == static_cast<uint8_t>(Reply::kDone);
    return link_.Send(reply_);
  }

 private:
  Status BeginExchange(bool packed) {
    if (predecessor_ != nullptr || retried_) return link_.Violation("an empty summary");
    if (packed ? !old_->view().empty()
               : link_.looks_inside() && InsideReceiver::Suits(old_->view())) {
      exchange_.emplace(InsideReceiver(old_->view()));
    } else {
      exchange_.emplace(ExchangeReceiver(old_->view()));
    }
    Request(std::visit([](auto& exchange) { return exchange.Start(); }, *exchange_));
    return {};
  }

  template <typename Exchange>
  Status TakeAnswer(Exchange& exchange) {
    const Result<std::optional<Bytes>> accepted = exchange.Accept(message_.view());
    if (!accepted.ok()) return Settle(accepted.error());
    DOCEX_TRY(CheckSize(exchange.file_size()));
    if (const std::optional<Bytes>& request = *accepted) {
      Request(*request);
      return {};
    }
    return Settle(Keep([&](const Sink& out) { return exchange.Finish(out); }));
  }

  Status ApplySummary() {
    if (!old_) {
      old_ = predecessor_->content_;
      if (--predecessor_->followers_ == 0) predecessor_->content_.reset();
    }
    DOCEX_ASSIGN(const SummaryInfo info, Inspect(message_.view()));
    DOCEX_TRY(CheckSize(info.file_size));
    if (FirstReader(info.scheme) > link_.release()) {
      return link_.Violation("a summary of a later version");
    }
    if (IsFromPaper(info.scheme)) {
      // They can take far longer to decode, and no sender has a use for them.
      return link_.Violation("a summary of one of the paper's schemes");
    }
    return Keep([this](const Sink& out) { return Apply(old_->view(), message_.view(), out); });
  }

  Status Keep(const Producer& rebuild) {
    // Lack of room to unpack a file is no reason to fail, since it can still come whole.
    const Producer rebuild_or_ask_again = [&](const Sink& out) -> Status {
      Status written;
      Status rebuilt = rebuild([&](ByteView piece) { return written = out(piece); });
      if (rebuilt.ok() || !written.ok() || rebuilt.error().fault != Fault::kIo) return rebuilt;
      return Error{Fault::kTooManyChanges, rebuilt.error().message};
    };
    DOCEX_ASSIGN(content_, file_.keep(rebuild_or_ask_again, old_->view()));
    kept_ = true;
    exchange_.reset();
    old_.reset();
    message_ = Input();
    if (followers_ == 0) content_.reset();
    return {};
  }

  // Chooses the reply to a file's last message. One that could not be rebuilt is asked for whole.
  Status Settle(const Status& outcome) {
    exchange_.reset();
    reply_ = {static_cast<uint8_t>(outcome.ok() ? Reply::kDone : Reply::kWhole)};
    if (outcome.ok() || outcome.error().fault == Fault::kIo) return outcome;
    return std::exchange(retried_, true) ? outcome : Status();
  }

  void Request(ByteView request) {
    const bool inside = std::holds_alternative<InsideReceiver>(*exchange_);
    reply_ = {static_cast<uint8_t>(inside ? Reply::kInside : Reply::kRequest)};
    PutBytes(reply_, request);
  }

  Status CheckSize(uint64_t size) const {
    if (size == file_.size) return {};
    return link_.Violation("a file of another size than it offered");
  }

  Link& link_;
  const Incoming& file_;
  Receiving* predecessor_;
  size_t followers_ = 0;  // Files that have yet to take this one as their old version.
  Content old_;
  Content content_;
  Input message_;
  Bytes reply_;
  std::optional<std::variant<ExchangeReceiver, InsideReceiver>> exchange_;
  bool waiting_ = false;
  bool retried_ = false;
  bool kept_ = false;
  bool done_ = false;
};

}  // namespace

Result<int> ReceiveFiles(Link& link, const std::vector<Incoming>& files, const Progress& progress) {
  std::vector<Receiving> batch;
  batch.reserve(files.size());  // Its elements point to each other.
  for (const Incoming& file : files) {
    batch.emplace_back(link, file, file.follows ? &batch.at(*file.follows) : nullptr);
  }
  int turns = 0;
  for (; !std::ranges::all_of(batch, &Receiving::done); ++turns) {
    if (turns == MaxTurns(link)) return link.Violation("too many answers");
    // The whole turn is read before any reply is written, so that neither side blocks the other.
    for (size_t i = 0; i < batch.size(); ++i) {
      DOCEX_TRY(batch[i].done() ? batch[i].CatchUp() : batch[i].Listen());
      if (progress) progress(ShareDone(turns, i + 1, batch.size()));
    }
    for (Receiving& file : batch) {
      if (!file.done()) DOCEX_TRY(file.Speak());
    }
    DOCEX_TRY(link.Flush());
  }
  return turns;
}

}  // namespace docex::link
