#include "plugin/remote/helper/push.h"

#include <fmt/core.h>

#include <thread>

#include "plugin/cli/progress_bar.h"
#include "plugin/remote/helper/report.h"
#include "plugin/remote/omission.h"
#include "plugin/remote/opening.h"
#include "plugin/remote/packet_text.h"

namespace docex::remote {
namespace {

struct Refspec {
  explicit Refspec(std::string_view text) {
    if (text.starts_with('+')) text.remove_prefix(1);
    source = text.substr(0, text.rfind(':'));
    destination = text.substr(text.rfind(':') + 1);
  }

  std::string source;  // Empty for a deletion.
  std::string destination;
};

// Reads packets up to a flush. Returns false instead, if the report or the end comes first.
Result<bool> CopyRequest(StreamReader& send_pack, const Sink& out) {
  for (;;) {
    DOCEX_ASSIGN(const ByteView ahead, send_pack.Peek());
    // The report begins "ok" or "error", and git writes each of its lines at once.
    if (ahead.empty() || ahead[0] == 'o' || AsText(ahead).starts_with("er")) return false;
    DOCEX_ASSIGN(const Packet packet, ReadPacket(send_pack));
    if (!packet.is_data()) return true;
    DOCEX_TRY(out(AsBytes(packet.data)));
  }
}

Result<std::string> ReadReport(StreamReader& send_pack) {
  DOCEX_TRY(CopyRequest(send_pack, Discard));
  Bytes report;
  DOCEX_TRY(send_pack.CopyRest(AppendTo(report)));
  return std::string(AsText(report));
}

// `git send-pack` says nothing of the refs that fall with another in an atomic push.
std::string WithAtomicFailures(std::string report, const Names& refspecs) {
  std::set<std::string, std::less<>> reported;
  for (const std::string_view line : Split(report, '\n')) reported.emplace(Split(line, ' ').at(1));
  for (const std::string& text : refspecs) {
    const Refspec refspec(text);
    if (reported.contains(refspec.destination)) continue;
    report += fmt::format("error {} atomic push failed\n", refspec.destination);
  }
  return report;
}

}  // namespace

Status Pusher::Begin() {
  DOCEX_ASSIGN(const Bytes opening, link_.Receive(kMaxOpeningSize));
  const std::optional<uint64_t> max_total_size = DecodePushOpening(opening);
  if (!max_total_size) return link_.Violation("an opening that makes no sense");
  max_total_size_ = *max_total_size;
  DOCEX_ASSIGN(advertisement_, ReadAdvertisement(link_.stream()));
  return {};
}

std::string Pusher::List() const {
  std::string list = fmt::format(":object-format {}\n", advertisement_.ObjectFormat());
  for (const auto& [id, name] : advertisement_.refs) {
    if (name != kHaveName) list += fmt::format("{} {}\n", id, name);
  }
  return list;
}

Result<std::string> Pusher::Push(const std::string& url, const Names& refspecs,
                                 uint64_t min_blob_size) {
  if (!options_.dry_run) {
    DOCEX_ASSIGN(const Names sources, AcceptedSources(url, refspecs));
    if (!sources.empty()) DOCEX_TRY(DeliverLargeBlobs(sources, min_blob_size));
  }
  DOCEX_ASSIGN(Process send_pack, Process::Start(SendPack(url, /*rehearsal=*/false)));
  // If it stops reading, it says why.
  static_cast<void>(WriteAll(send_pack.input().get(), AsBytes(SendPackInput(refspecs)), ""));
  DOCEX_ASSIGN(const std::string report, Converse(send_pack));
  if (report.empty()) return Error{Fault::kIo, ""};
  return options_.atomic ? WithAtomicFailures(report, refspecs) : report;
}

Status Pusher::Abandon() {
  DOCEX_TRY(link_.WriteStream(AsBytes(kFlushPacket)));
  DOCEX_TRY(link_.EndStream());
  return link_.stream().CopyRest(Discard);
}

Invocation Pusher::SendPack(const std::string& url, bool rehearsal) const {
  Names words{"send-pack", "--stateless-rpc", "--helper-status", "--stdin", "--thin"};
  if (rehearsal) words.insert(words.begin(), {"-c", "push.negotiate=false"});
  if (rehearsal || options_.dry_run) words.emplace_back("--dry-run");
  if (options_.atomic) words.emplace_back("--atomic");
  words.push_back("--signed=" + options_.sign);
  words.emplace_back(options_.progress ? "--progress" : "--no-progress");
  words.insert(words.end(), options_.send_pack_arguments.begin(),
               options_.send_pack_arguments.end());
  words.insert(words.end(), {"--", url});
  Invocation invocation = Git().Prepare(words);
  if (rehearsal) invocation.errors = Invocation::Stream::kNull;
  return invocation;
}

std::string Pusher::SendPackInput(const Names& refspecs) const {
  std::string input;
  for (const std::string& refspec : refspecs) input += EncodePacketLine(refspec);
  return input.append(kFlushPacket).append(EncodeAdvertisement(advertisement_));
}

// A rehearsal tells which refs git will refuse, so that nothing of theirs is sent.
Result<Names> Pusher::AcceptedSources(const std::string& url, const Names& refspecs) const {
  DOCEX_ASSIGN(const Completed rehearsed,
               Run(SendPack(url, /*rehearsal=*/true), SendPackInput(refspecs)));
  StreamReader output(AsBytes(rehearsed.output), "git send-pack");
  DOCEX_TRY(CopyRequest(output, Discard));
  DOCEX_ASSIGN(const std::string report, ReadReport(output));
  const std::vector<std::string_view> lines = Split(report, '\n');
  const std::set<std::string_view> verdicts(lines.begin(), lines.end());
  Names sources;
  for (const std::string& text : refspecs) {
    const Refspec refspec(text);
    if (!refspec.source.empty() && verdicts.contains("ok " + refspec.destination)) {
      sources.push_back(refspec.source);
    }
  }
  return sources;
}

Status Pusher::DeliverLargeBlobs(const Names& sources, uint64_t min_blob_size) {
  PackRequest request{.revisions = sources,
                      .min_blob_size = min_blob_size,
                      .max_total_size = max_total_size_,
                      .receiver_is_empty = advertisement_.refs.empty()};
  for (const Advertisement::Ref& ref : advertisement_.refs) {
    request.revisions.push_back("^" + ref.id);
  }
  ProgressBar bar("summarising blobs");
  DOCEX_ASSIGN(const Omission omission,
               DeliverBlobs(link_, request, options_.progress ? bar.callback() : Progress()));
  bar.Erase();
  ReportDelivery(omission.delivery, options_);
  for (const std::string& id : omission.blobs) {
    advertisement_.refs.push_back({id, std::string(kHaveName)});
  }
  return {};
}

// Carries the request and the response between `git send-pack` and the link.
Result<std::string> Pusher::Converse(Process& send_pack) {
  // The far end may have much to say while the pack is still on its way.
  Status answered;
  std::thread response([&] {
    answered = link_.stream().CopyRest([&](ByteView piece) {
      static_cast<void>(WriteAll(send_pack.input().get(), piece, ""));
      return Status();
    });
    send_pack.input().Close();
  });
  // A far end that stops reading has put the reason in its response, so failed writes are ignored.
  bool began = false;
  const Sink forward = [&](ByteView piece) {
    began = true;
    static_cast<void>(link_.WriteStream(piece));
    return Status();
  };
  StreamReader output(send_pack.output().get(), "git send-pack");
  const Result<bool> requested = CopyRequest(output, forward);
  if (!began) static_cast<void>(forward(AsBytes(kFlushPacket)));
  static_cast<void>(link_.EndStream());
  Result<std::string> report = requested.ok() ? ReadReport(output) : requested.error();
  response.join();
  DOCEX_TRY(answered);
  return report;
}

}  // namespace docex::remote
