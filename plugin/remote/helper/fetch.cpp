#include "plugin/remote/helper/fetch.h"

#include "plugin/cli/progress_bar.h"
#include "plugin/git/command.h"
#include "plugin/git/pkt_line.h"
#include "plugin/io/pump.h"
#include "plugin/remote/blobs.h"
#include "plugin/remote/helper/report.h"
#include "plugin/remote/pack/splicer.h"

namespace docex::remote {
namespace {

// A packet that begins so carries a piece of the pack; other bands carry progress and errors.
constexpr std::string_view kPackBand = "\1";
// With sideband-all, the lines before the pack use its band too. None of them begins with 'P'.
constexpr std::string_view kPackStart = "\1P";

// We cannot make git keep the pack that it fetches. But a fetch has no quarantine, so a pack of our
// own, stored just before, comes to the same.
Status StoreAsPack(PackEntries& entries) {
  Invocation invocation = Git().Prepare({"index-pack", "--stdin", "--fix-thin"});
  invocation.output = Invocation::Stream::kNull;
  DOCEX_ASSIGN(Process index_pack, Process::Start(invocation));
  const Status written = PackSplicer::WriteAlone(entries, [&](ByteView piece) {
    return WriteAll(index_pack.input().get(), piece, "git index-pack");
  });
  return index_pack.Wait() == 0 ? written
                                : Error{Fault::kIo, "git could not store the rebuilt blobs"};
}

// Passes packets on to git, and appends the delivered blobs to the pack that follows them.
class FetchRelay {
 public:
  FetchRelay(link::Link& link, bool git_keeps_packs, const HelperOptions& options)
      : link_(link), git_keeps_packs_(git_keeps_packs), options_(options) {}

  Status Run() {
    link_.OnMessage([this] { return AcceptBlobs(); });
    for (;;) {
      DOCEX_ASSIGN(const Packet packet, ReadPacket(link_.stream()));
      if (packet.kind == Packet::Kind::kClosed) return {};
      DOCEX_TRY(Pass(packet));
      DOCEX_TRY(to_git_.Flush());
    }
  }

 private:
  Status AcceptBlobs() {
    if (destination_) return link_.Violation("a second offer");
    destination_ = std::make_unique<BlobDestination>();
    ProgressBar bar("rebuilding blobs");
    DOCEX_ASSIGN(
        const link::Delivery delivery,
        link::AcceptFiles(link_, *destination_, options_.progress ? bar.callback() : Progress()));
    bar.Erase();
    DOCEX_ASSIGN(const uint64_t bytes_with_git, ReceiveBytesWithGit(link_));
    ReportDelivery(delivery, bytes_with_git, options_);
    if (git_keeps_packs_ || !destination_->entries().BestKeptPacked()) return {};
    DOCEX_TRY(StoreAsPack(destination_->entries()));
    destination_.reset();
    return {};
  }

  Status Pass(const Packet& packet) {
    if (destination_ && !splicer_ && packet.data.starts_with(kPackStart)) {
      splicer_ = std::make_unique<PackSplicer>(destination_->entries(),
                                               [this](ByteView piece) { return WritePack(piece); });
    }
    if (splicer_ && packet.data.starts_with(kPackBand)) {
      return splicer_->Write(AsBytes(packet.data).subspan(kPackBand.size()));
    }
    if (splicer_ && packet.kind == Packet::Kind::kFlush) {
      DOCEX_TRY(splicer_->Finish());
      splicer_.reset();
      destination_.reset();
    }
    return WritePacket(to_git_, packet);
  }

  Status WritePack(ByteView bytes) {
    while (!bytes.empty()) {
      const size_t size = std::min(bytes.size(), kMaxPacketData - kPackBand.size());
      DOCEX_TRY(
          WritePacket(to_git_, {.data = std::string(kPackBand).append(AsText(bytes.first(size)))}));
      bytes = bytes.subspan(size);
    }
    return {};
  }

  link::Link& link_;
  bool git_keeps_packs_;
  const HelperOptions& options_;
  StreamWriter to_git_{kStandardOutput, "git"};
  std::unique_ptr<BlobDestination> destination_;
  std::unique_ptr<PackSplicer> splicer_;
};

std::string FirstWant(std::string_view packets) {
  StreamReader in(AsBytes(packets), "git");
  for (;;) {
    const Result<Packet> packet = ReadPacket(in);
    if (!packet.ok() || packet->kind == Packet::Kind::kClosed) return "";
    const std::vector<std::string_view> words = Split(packet->line(), ' ');
    if (words.size() > 1 && words[0] == "want") return std::string(words[1]);
  }
}

}  // namespace

Result<std::string> RelayFetch(link::Link& link, const FetchOpening& opening, bool partial_clone,
                               const HelperOptions& options) {
  DOCEX_TRY(link.SendNow(EncodeFetchOpening(opening)));
  // The list of what git wants comes first, unless it has a great many ref prefixes to name.
  constexpr size_t kMostKept = size_t{1} << 16;
  std::string asked;
  const Sink forward = [&](ByteView piece) {
    if (asked.size() < kMostKept) asked += AsText(piece);
    return link.WriteStream(piece);
  };
  Pump from_git;
  DOCEX_TRY(
      from_git.Start(kStandardInput, forward, [&link] { static_cast<void>(link.EndStream()); }));
  DOCEX_TRY(FetchRelay(link, partial_clone || opening.receiver_is_empty, options).Run());
  from_git.Stop();
  return FirstWant(asked);
}

}  // namespace docex::remote
