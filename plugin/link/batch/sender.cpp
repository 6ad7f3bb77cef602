// The sender's turns: a summary or an opening for each file, then answers to the requests.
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
    if (reply_ == Reply::kRequest || reply_ == Reply::kInside) return SendAnswer();
    if (reply_ == Reply::kWhole) return SendSummary({});
    if (!file_.load_old) return SendOpening();
    DOCEX_ASSIGN(const Content old, file_.load_old());
    return SendSummary(old->view());
  }

  Status Listen() {
    const bool may_look_inside = link_.looks_inside() && !summarized_ && !plain_;
    const uint64_t limit = ReplyLimit(content_ ? content_->view().size() : 0, inside_.has_value());
    DOCEX_ASSIGN(message_, link_.Receive(limit));
    const auto reply = static_cast<Reply>(message_.empty() ? UINT8_MAX : message_[0]);
    const bool valid = reply == Reply::kRequest  ? !summarized_ && !inside_
                       : reply == Reply::kInside ? may_look_inside
                                                 : reply <= Reply::kWhole && message_.size() == 1;
    // It has had the whole file once, and each time costs us far more than the asking.
    if (reply == Reply::kWhole && reply_ == reply)
      return link_.Violation("a request it made before");
    if (!valid) return link_.Violation("a reply that makes no sense");
    reply_ = reply;
    if (reply == Reply::kDone || reply == Reply::kWhole) {
      plain_.reset();
      inside_.reset();
      content_.reset();
    }
    return {};
  }

 private:
  // Asks the receiver to begin a live exchange. Its own file cannot tell it that ours is packed.
  Status SendOpening() {
    DOCEX_ASSIGN(content_, file_.load());
    if (file_.opened) return {};
    const bool packed = link_.release() >= Release::k1_2 && InsideSender::Suits(content_->view());
    return link_.Send(packed ? ByteView(kPackedOpening) : ByteView());
  }

  Status SendSummary(ByteView old) {
    summarized_ = true;
    DOCEX_ASSIGN(const Content content, file_.load());
    SummaryOptions options{.scheme = Scheme::kWhole};
    if (!old.empty()) {
      // Someone is waiting, and on most lines a byte takes less time to send than to model.
      const uint64_t work = std::min<uint64_t>(1 << 28, (1 << 24) + 4 * content->view().size());
      options = {.against = {old}, .compatible = link_.release(), .work = work};
    }
    const Producer summarize = [&](const Sink& out) -> Status {
      DOCEX_TRY(Summarize(content->view(), options, out));
      return content->CheckUnchanged();
    };
    DOCEX_TRY(link_.SendFrom(summarize));
    // The receiver can rebuild this file while we summarise the next.
    return link_.Flush();
  }

  Status SendAnswer() {
    if (reply_ == Reply::kRequest && !plain_)
      plain_.emplace(content_->view(), file_.round_trip_cost);
    if (reply_ == Reply::kInside && !inside_)
      inside_.emplace(content_->view(), file_.round_trip_cost);
    const ByteView request = ByteView(message_).subspan(1);
    return link_.SendFrom([&](const Sink& out) -> Status {
      DOCEX_TRY(plain_ ? plain_->Answer(request, out) : inside_->Answer(request, out));
      return content_->CheckUnchanged();
    });
  }

  Link& link_;
  const Outgoing& file_;
  std::optional<Reply> reply_;
  Bytes message_;
  bool summarized_ = false;
  Content content_;
  // The receiver's first request picks one of the two.
  std::optional<ExchangeSender> plain_;
  std::optional<InsideSender> inside_;
};

}  // namespace

Result<int> SendFiles(Link& link, const std::vector<Outgoing>& files, const Progress& progress) {
  std::vector<Sending> batch;
  batch.reserve(files.size());
  for (const Outgoing& file : files) batch.emplace_back(link, file);
  int turns = 0;
  for (; !std::ranges::all_of(batch, &Sending::done); ++turns) {
    if (turns == MaxTurns(link)) return link.Violation("too many requests");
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
