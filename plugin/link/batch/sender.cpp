#include <algorithm>

#include "docex/summary.h"
#include "plugin/link/batch/batch.h"

namespace docex::link {
namespace {

// The sender's side of one file.
class Sending {
 public:
  Sending(Link& link, const Outgoing& file) : link_(link), file_(file) {}

  bool done() const { return reply_ == Reply::kDone; }

  Status Speak() {
    if (reply_ == Reply::kRequest) return SendAnswer();
    if (reply_ == Reply::kWhole) return SendSummary({});
    // An empty opening asks the receiver to begin a live exchange.
    if (!file_.load_old) return link_.Send({});
    DOCEX_ASSIGN(const Content old, file_.load_old());
    return SendSummary(old->view());
  }

  Status Listen() {
    // Loading before the first request overlaps it with the receiver's work.
    if (!summarized_ && !exchange_) {
      DOCEX_ASSIGN(content_, file_.load());
      exchange_ = std::make_unique<ExchangeSender>(content_->view());
    }
    const uint64_t limit = ReplyLimit(content_ ? content_->view().size() : 0);
    DOCEX_ASSIGN(message_, link_.Receive(limit));
    const auto reply = static_cast<Reply>(message_.empty() ? UINT8_MAX : message_[0]);
    const bool valid =
        reply == Reply::kRequest ? !summarized_ : reply <= Reply::kWhole && message_.size() == 1;
    // It has had the whole file once, and each time costs us far more than the asking.
    if (reply == Reply::kWhole && reply_ == reply)
      return link_.Violation("a request it made before");
    if (!valid) return link_.Violation("a reply that makes no sense");
    reply_ = reply;
    if (reply != Reply::kRequest) {
      exchange_.reset();
      content_.reset();
    }
    return {};
  }

 private:
  Status SendSummary(ByteView old) {
    summarized_ = true;
    DOCEX_ASSIGN(const Content content, file_.load());
    SummaryOptions options{.scheme = Scheme::kWhole};
    if (!old.empty()) options = {.against = {old}};
    const Producer summarize = [&](const Sink& out) -> Status {
      DOCEX_TRY(Summarize(content->view(), options, out));
      return content->CheckUnchanged();
    };
    DOCEX_TRY(link_.SendFrom(summarize));
    // The receiver can rebuild this file while we summarise the next.
    return link_.Flush();
  }

  Status SendAnswer() {
    return link_.SendFrom([&](const Sink& out) -> Status {
      DOCEX_TRY(exchange_->Answer(ByteView(message_).subspan(1), out));
      return content_->CheckUnchanged();
    });
  }

  Link& link_;
  const Outgoing& file_;
  std::optional<Reply> reply_;
  Bytes message_;
  bool summarized_ = false;
  Content content_;
  std::unique_ptr<ExchangeSender> exchange_;
};

}  // namespace

Result<int> SendFiles(Link& link, const std::vector<Outgoing>& files, const Progress& progress) {
  std::vector<Sending> batch;
  batch.reserve(files.size());
  for (const Outgoing& file : files) batch.emplace_back(link, file);
  int turns = 0;
  for (; !std::ranges::all_of(batch, &Sending::done); ++turns) {
    if (turns == kMaxTurns) return link.Violation("too many requests");
    for (size_t i = 0; i < batch.size(); ++i) {
      if (!batch[i].done()) DOCEX_TRY(batch[i].Speak());
      if (progress) progress(ShareDone(turns, i + 1, batch.size()));
    }
    DOCEX_TRY(link.Flush());
    for (Sending& file : batch) {
      if (!file.done()) DOCEX_TRY(file.Listen());
    }
  }
  return turns;
}

}  // namespace docex::link
